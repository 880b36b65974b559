#include <algorithm>
#include <cmath>
#include <map>

#include "commit/lagrange/dive.hpp"
#include "commit/lagrange/near_dispatch.hpp"
#include "commit/lagrange/patterns.hpp"
#include "commit/lagrange/tree/branching.hpp"

namespace ecodispatch {
namespace {

constexpr int most_backtracking_nodes = 200;
constexpr std::size_t most_open_nodes = 30;
constexpr int iterations_per_node = 15;
constexpr double node_accuracy = 1e-5;
/// The search stays with a node while its dual is within this share of the best other's.
constexpr double plunge_margin = 0.05;

Bundle child_of(Bundle node, const Refixing& option, Search& search) {
  node.refix(option.pool, option.count, option.fixed);
  node.resume();
  for (int k = 0; k < iterations_per_node && search.report() && node.iterate(node_accuracy); ++k) {
  }
  return node;
}

}  // namespace

void dive_with_backtracking(const Bundle& root, Fleet& fleet, Search& search) {
  const Problem& problem = fleet.problem();
  std::multimap<double, Bundle> open;
  auto next = open.emplace(root.predicted_value(), root);
  for (int nodes = 1;
       nodes <= most_backtracking_nodes && !open.empty() && !search.has_schedule() && search.report();
       ++nodes) {
    const Bundle node = std::move(open.extract(next).mapped());
    const std::vector<Refixing> options = split_by_choice(node, fleet, false);
    if (options.empty())
      search.offer(dispatch_near(fleet, rounded_decisions(node, problem), node, search).candidate);
    search.log("Backtracking", {{"node", nodes},
                                {"estimate", node.estimate()},
                                {"open", open.size()},
                                {"best", search.best().objective}});
    while (open.size() > most_open_nodes) open.erase(std::prev(open.end()));
    next = open.end();
    for (const Refixing& option : options) {
      Bundle child = child_of(node, option, search);
      if (child.estimate() == unlimited) continue;
      const double value = child.predicted_value();
      const auto added = open.emplace(value, std::move(child));
      if (next == open.end() || value < next->first) next = added;
    }
    if (next == open.end() ||
        next->first - open.begin()->first > plunge_margin * std::abs(open.begin()->first))
      next = open.begin();
  }
}

}  // namespace ecodispatch
