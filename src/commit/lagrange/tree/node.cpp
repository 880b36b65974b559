#include "commit/lagrange/tree/node.hpp"

#include <algorithm>
#include <cmath>

#include "commit/lagrange/tree/rounding_cuts.hpp"

namespace ecodispatch {
namespace {

constexpr double farthest_cutoff = 0.01;  // As a share of the bound. Accuracy is never measured against more.
constexpr double finest_accuracy = 0.003;  // As a share of the gap that is asked for.
constexpr Effort cut_effort{20, 0.01};
constexpr Effort many_cuts_effort{60, 0.01};
constexpr double least_cut_gain = 0.01;  // Of a round, as a share of the way to the cutoff.
constexpr int most_idle_cut_rounds = 2;
constexpr int most_slack_rounds = 2;  // After which a cut is dropped.

}  // namespace

void Node::raise(Effort effort, const Search& search, Workplace place) {
  const double cutoff = search.closing_bound();
  bundle.use(place.fleet);
  for (int k = 0; k < effort.iterations && bundle.estimate() < cutoff && place.deadline.goes_on(); ++k) {
    const double left = std::min((cutoff - bundle.estimate()) / std::abs(bundle.estimate()), farthest_cutoff);
    ++iterations;
    if (!bundle.iterate(std::max(effort.accuracy * left, finest_accuracy * search.gap()))) break;
  }
  bound = std::max(bound, bundle.bound().value());
}

bool Node::cut(int rounds, const Search& search, Workplace place) {
  const double cutoff = search.closing_bound();
  bundle.use(place.fleet);
  const std::size_t periods = place.fleet.problem().periods();
  for (int round = 0, idle = 0; round < rounds; ++round) {
    if (idle == most_idle_cut_rounds || bound >= cutoff || !place.deadline.goes_on()) return false;
    bundle.drop_slack_cuts(most_slack_rounds);
    const auto cuts = rounding_cuts(bundle, place.fleet, periods / 2 + 2);
    if (cuts.empty()) return false;
    bundle.add_rows(cuts);
    const double before = bound;
    raise(cuts.size() > 2 * periods ? many_cuts_effort : cut_effort, search, place);
    idle = bound - before < least_cut_gain * std::min(cutoff - before, farthest_cutoff * std::abs(before))
               ? idle + 1
               : 0;
  }
  return true;
}

}  // namespace ecodispatch
