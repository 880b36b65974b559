#include <algorithm>
#include <cmath>
#include <map>

#include "commit/lagrange/dive.hpp"
#include "commit/lagrange/near_dispatch.hpp"
#include "commit/lagrange/patterns.hpp"

namespace ecodispatch {
namespace {

constexpr int most_backtracking_nodes = 200;
constexpr std::size_t most_open_nodes = 30;
constexpr int iterations_per_node = 15;
constexpr double node_accuracy = 1e-5;
/// The search stays with a node while its dual is within this share of the best other's.
constexpr double plunge_margin = 0.05;
constexpr double least_mix = 1e-3;

/// One choice of one pool that its plans disagree on.
struct Branching {
  std::size_t pool = 0;
  Aspect aspect = nullptr;
  std::size_t place = 0;
  std::map<Choice, double> weights{};
};

/// In the first aspect that has any, the choice with the most MW in doubt. Its aspect is null if there is
/// none.
Branching choose_branching(const Bundle& node, const Problem& problem) {
  Branching best;
  double most_doubt = 0;
  for (const auto* aspect = aspects.begin(); aspect != aspects.end() && best.aspect == nullptr; ++aspect) {
    for (std::size_t k = 0; k < node.pools().size(); ++k) {
      const Pool& pool = node.pools()[k];
      const Patterns patterns(pool, *aspect);
      for (std::size_t place = 0; patterns.left() > 0 && place < patterns.all()[0].choices->size(); ++place) {
        std::map<Choice, double> weights;
        for (const Patterns::Pattern& pattern : patterns.all())
          weights[(*pattern.choices)[place]] += pattern.weight;
        const double mix =
            pool.count() -
            std::ranges::max_element(weights, {}, &std::pair<const Choice, double>::second)->second;
        const double doubt = std::min(mix, 0.5) * (problem.resources[pool.units.front()].pmax + 1);
        if (mix < least_mix / 2 || doubt <= most_doubt) continue;
        most_doubt = doubt;
        best = {k, *aspect, place, std::move(weights)};
      }
    }
  }
  return best;
}

Bundle child_of(Bundle node, const Branching& branching, Choice choice, Search& search) {
  const Pool& pool = node.pools()[branching.pool];
  Decisions fixed = pool.fixed;
  (fixed.*branching.aspect).resize((pool.columns.front().decisions().*branching.aspect).size(), unfixed);
  (fixed.*branching.aspect)[branching.place] = choice;
  node.refix(branching.pool, 1, std::move(fixed));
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
    const Branching branching = choose_branching(node, problem);
    if (branching.aspect == nullptr)
      search.offer(dispatch_near(fleet, rounded_decisions(node, problem), node, search).candidate);
    search.log("Backtracking", {{"node", nodes},
                                {"estimate", node.estimate()},
                                {"open", open.size()},
                                {"best", search.best().objective}});
    while (open.size() > most_open_nodes) open.erase(std::prev(open.end()));
    next = open.end();
    for (const auto& [choice, weight] : branching.weights) {
      Bundle child = child_of(node, branching, choice, search);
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
