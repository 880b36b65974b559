#include "dispatch/nonconvex/day/price_curves.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// Of a node's excess over the period's best, so much goes back to the unit's path.
constexpr double share_handed_back = 0.6;
/// A draft whose sum misses by more steps than this has met a dead end.
constexpr std::ptrdiff_t steps_that_polish_mends = 2;

/// The curve at a place between its nodes, or at the nearer end; infinite only if both nodes are.
double curve_between(const std::vector<double>& curve, double place) {
  place = std::clamp(place, 0.0, static_cast<double>(curve.size() - 1));
  const auto k = static_cast<std::size_t>(place);
  const double left = curve[k];
  const double right = curve[std::min(k + 1, curve.size() - 1)];
  return std::max(left, right) < unlimited ? left + (right - left) * (place - static_cast<double>(k))
                                           : std::min(left, right);
}

}  // namespace

PriceCurves::PriceCurves(Lattice lattice)
    : lattice_(std::move(lattice)),
      curves_(lattice_.periods(), lattice_.units(), {}),
      shares_(lattice_.units()) {
  for (std::size_t t = 0; t < lattice_.periods(); ++t) {
    for (std::size_t i = 0; i < lattice_.units(); ++i) curves_(t, i) = lattice_.nodes(t, i).floors;
  }
  behind_ = ahead_ = curves_;
  look_ahead();
}

PriceCurves::PriceCurves(Lattice lattice, const PriceCurves& other) : PriceCurves(std::move(lattice)) {
  for (std::size_t t = 0; t < lattice_.periods(); ++t) {
    for (std::size_t i = 0; i < lattice_.units(); ++i) {
      const double offset = lattice_.nodes(t, i).lowest - other.lattice_.nodes(t, i).lowest;
      std::vector<double>& own = curves_(t, i);
      for (std::size_t k = 0; k < own.size(); ++k) {
        const double place = (offset + static_cast<double>(k) * lattice_.step) / other.lattice_.step;
        const double value = curve_between(other.curves_(t, i), place);
        if (std::max(own[k], value) < unlimited) own[k] = value;
      }
    }
  }
  look_ahead();
}

void PriceCurves::advance(std::size_t place) {
  const std::size_t t = period_at(place);
  for (std::size_t i = 0; i < lattice_.units(); ++i) {
    if (place == 0) {
      std::ranges::fill(behind_(t, i), 0);
      continue;
    }
    const std::size_t before = period_at(place - 1);
    totals_.resize(curves_(before, i).size());
    std::ranges::transform(behind_(before, i), curves_(before, i), totals_.begin(), std::plus{});
    lattice_.carry(i, before, t, totals_, behind_(t, i), scratch_);
  }
}

void PriceCurves::turn() {
  std::swap(behind_, ahead_);
  goes_forward_ = !goes_forward_;
}

void PriceCurves::look_ahead() {
  for (std::size_t place = 0; place < lattice_.periods(); ++place) advance(place);
  turn();
}

double PriceCurves::cost_of_paths() const {
  const std::size_t t = period_at(0);
  double sum = 0;
  for (std::size_t i = 0; i < lattice_.units(); ++i) {
    double least = unlimited;
    for (std::size_t k = 0; k < curves_(t, i).size(); ++k)
      least = std::min(least, curves_(t, i)[k] + ahead_(t, i)[k]);
    sum += least;
  }
  return sum;
}

void PriceCurves::fill_item(std::size_t t, std::size_t item) {
  const std::vector<double>& share = shares_[movers_[item]];
  const std::vector<std::int32_t>& steps = lattice_.nodes(t, movers_[item]).steps;
  AmountCosts& own = knapsack_.items[item];
  std::ranges::fill(own.costs, AmountCosts::never);
  for (std::size_t k = 0; k < share.size(); ++k) {
    if (share[k] == unlimited) continue;
    float& cost = own.costs[steps[k] - own.first];
    cost = std::min(cost, static_cast<float>(share[k]));
  }
}

void PriceCurves::fill_knapsack(std::size_t t) {
  movers_.clear();
  for (std::size_t turn = 0; turn < lattice_.units(); ++turn) {
    // The first unit takes the largest share, so each is first in its turn.
    const std::size_t i = (turn + sweeps_) % lattice_.units();
    const double least = least_of(shares_[i]);
    for (double& value : shares_[i]) value = least < unlimited ? value - least : 0;
    if (shares_[i].size() > 1) movers_.push_back(i);
  }
  if (goes_forward_) std::ranges::reverse(movers_);
  knapsack_.items.resize(movers_.size());
  for (std::size_t item = 0; item < movers_.size(); ++item) {
    const std::vector<std::int32_t>& steps = lattice_.nodes(t, movers_[item]).steps;
    IndexRange amounts{INT32_MAX, INT32_MIN};
    for (std::size_t k = 0; k < steps.size(); ++k) {
      if (shares_[movers_[item]][k] == unlimited) continue;
      amounts = {std::min<std::ptrdiff_t>(amounts.low, steps[k]),
                 std::max<std::ptrdiff_t>(amounts.high, steps[k])};
    }
    knapsack_.items[item].cover(amounts);
    fill_item(t, item);
  }
}

double PriceCurves::rebalance(std::size_t t, double gap) {
  for (std::size_t i = 0; i < lattice_.units(); ++i) {
    const std::vector<double>& floors = lattice_.nodes(t, i).floors;
    shares_[i].resize(floors.size());
    for (std::size_t k = 0; k < floors.size(); ++k)
      shares_[i][k] = floors[k] + behind_(t, i)[k] + ahead_(t, i)[k];
  }
  fill_knapsack(t);
  const double best = knapsack_.solve(lattice_.sums[t]);
  if (best == unlimited) return -unlimited;
  double magnitude = best;
  for (std::size_t item = 0; item < movers_.size(); ++item) {
    const AmountCosts& others = knapsack_.others(item);
    std::vector<double>& share = shares_[movers_[item]];
    const std::vector<std::int32_t>& steps = lattice_.nodes(t, movers_[item]).steps;
    for (std::size_t k = 0; k < share.size(); ++k)
      share[k] -= share_handed_back * std::min(share[k] + others.at(steps[k]) - best, gap);
    magnitude += 2 * std::abs(least_of(share));
    fill_item(t, item);
    knapsack_.pass(item);
  }
  for (std::size_t i = 0; i < lattice_.units(); ++i) {
    const std::vector<double>& floors = lattice_.nodes(t, i).floors;
    for (std::size_t k = 0; k < floors.size(); ++k)
      curves_(t, i)[k] = shares_[i][k] < unlimited ? floors[k] - shares_[i][k] : unlimited;
  }
  // Each item is rounded to single precision once, and so is each partial sum.
  return knapsack_.least() -
         magnitude * static_cast<double>(movers_.size() + 1) * std::numeric_limits<float>::epsilon();
}

std::optional<double> PriceCurves::sweep(double gap, const std::function<bool()>& goes_on) {
  double bound = lattice_.revenue;
  bool is_whole = true;
  for (std::size_t place = 0; place < lattice_.periods(); ++place) {
    advance(place);
    is_whole = is_whole && goes_on();
    if (is_whole) bound += rebalance(period_at(place), gap);
  }
  turn();
  ++sweeps_;
  return is_whole ? std::optional(bound + cost_of_paths()) : std::nullopt;
}

bool PriceCurves::choose_balanced(std::size_t t) {
  fill_knapsack(t);
  const IndexRange sums = lattice_.sums[t];
  if (knapsack_.solve(sums) == AmountCosts::never) return false;
  const std::vector<std::ptrdiff_t> amounts = knapsack_.choice();
  std::ptrdiff_t sum = 0;
  for (std::size_t item = 0; item < amounts.size(); ++item) {
    const std::vector<std::int32_t>& steps = lattice_.nodes(t, movers_[item]).steps;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      if (steps[k] != amounts[item]) shares_[movers_[item]][k] = unlimited;
    }
    sum += amounts[item];
  }
  return std::max(sums.low - sum, sum - sums.high) <= steps_that_polish_mends;
}

PriceCurves::Draft PriceCurves::draft() {
  Draft draft{Grid<double>(lattice_.periods(), lattice_.units(), 0), lattice_.revenue};
  std::vector<std::size_t> chosen(lattice_.units());
  for (std::size_t place = 0; place < lattice_.periods(); ++place) {
    const std::size_t t = period_at(place);
    for (std::size_t i = 0; i < lattice_.units(); ++i) {
      const LatticeNodes& nodes = lattice_.nodes(t, i);
      shares_[i].assign(nodes.size(), 0);
      if (place > 0) {
        totals_.assign(curves_(period_at(place - 1), i).size(), unlimited);
        totals_[chosen[i]] = 0;
        lattice_.carry(i, period_at(place - 1), t, totals_, shares_[i], scratch_);
      }
      for (std::size_t k = 0; k < nodes.size(); ++k) shares_[i][k] += nodes.floors[k] + ahead_(t, i)[k];
    }
    if (!choose_balanced(t)) draft.estimate = unlimited;
    for (std::size_t i = 0; i < lattice_.units(); ++i) {
      chosen[i] = std::ranges::min_element(shares_[i]) - shares_[i].begin();
      draft.power(t, i) = lattice_.nodes(t, i).spots[chosen[i]];
      draft.estimate += lattice_.nodes(t, i).floors[chosen[i]];
    }
  }
  return draft;
}

}  // namespace ecodispatch
