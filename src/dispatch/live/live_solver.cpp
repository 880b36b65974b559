#include "dispatch/live/live_solver.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>
#include <utility>

#include "dispatch/caps.hpp"
#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

/// At this multiple of its typical price, a pollutant is within about its inverse of the least possible.
constexpr double highest_price = 1e12;
/// MW: so long that the slope of the tangent over it keeps its digits.
constexpr double tangent_span = 0x1p30;

bool has_answer(LiveVerdict verdict) {
  return verdict == LiveVerdict::optimal || verdict == LiveVerdict::unproved;
}

}  // namespace

LiveSolver::LiveSolver(const Problem& problem, const Pieces& pieces, const CurveTable& widest,
                       bool with_participation)
    : has_losses_(problem.losses.has_value()),
      delivery_rises_(problem.delivery_rises()),
      solver_(pieces, problem.losses),
      objective_(widest),
      priced_(widest),
      prices_(problem.pollutants.size()),
      answer_(pieces.size()),
      slopes_(pieces.size()) {
  std::vector<std::size_t> all(problem.units());
  std::iota(all.begin(), all.end(), 0);
  for (std::size_t pollutant = 0; pollutant < prices_.size(); ++pollutant) {
    CurveTable& table = priced_emissions_.emplace_back(pieces.emissions(pollutant, all));
    for (std::size_t j = 0; j < pieces.count(); ++j)
      table.scale(j, problem.resources[pieces.unit(j)].penalty_factor);
    priced_.add(table, 1);  // Grows the table now to the most it will ever hold.
  }
  for (CouplingRow row : problem.rows_of(RowKind::cap)) {
    const double amount = std::exchange(row.bounds.high, 0);
    const Limit limit(row);
    slots_.push_back({.emissions = pieces.emissions(limit.pollutant, limit.units),
                      .full_scale = problem.scale_of(row),
                      .typical_price = problem.typical_price(limit.pollutant),
                      .over = answer_,
                      .under = answer_});
    set_cap(slots_.size() - 1, amount);
    priced_.add(slots_.back().emissions, 1);
  }
  set_objective(pieces.objective());
  if (with_participation) participation_.emplace(problem, pieces, slots_.size());
}

void LiveSolver::set_objective(const CurveTable& objective) {
  objective_ = objective;
  stale_ = true;
}

void LiveSolver::find_participation() {
  if (!participation_) return;
  participation_->start(priced_, box(), x(), price());
  for (const Slot& slot : slots_) {
    if (slot.price > 0) participation_->hold(slot.emissions, x());
  }
  participation_->finish();
}

std::vector<double> LiveSolver::warm_start() const {
  std::vector<double> numbers = {tangent_.requirement, tangent_.multiplier, tangent_.steepness};
  for (const Slot& slot : slots_) numbers.push_back(slot.last_price);
  return numbers;
}

void LiveSolver::set_warm_start(std::span<const double> numbers) {
  if (numbers.size() != warm_start().size()) throw Error("its caps are not the case's");
  tangent_ = {numbers[0], numbers[1], numbers[2]};
  numbers = numbers.last(slots_.size());
  for (std::size_t k = 0; k < slots_.size(); ++k) slots_[k].last_price = numbers[k];
}

void LiveSolver::set_price(std::size_t pollutant, double price) {
  stale_ |= std::exchange(prices_[pollutant], price) != price;
}

void LiveSolver::set_slot_price(Slot& slot, double price) {
  stale_ |= std::exchange(slot.price, price) != price;
}

void LiveSolver::set_cap(std::size_t limit, double amount) {
  slots_[limit].amount = amount;
  set_slot_price(slots_[limit], 0);
  capped_ = std::ranges::any_of(slots_, [](const Slot& slot) { return slot.amount < unlimited; });
}

LiveVerdict LiveSolver::solve(double requirement) {
  return capped_ ? meet_caps(0, requirement) : solve_priced(requirement);
}

double LiveSolver::objective() {
  double sum = objective_.evaluate(box().on, x(), slopes_);
  for (std::size_t p = 0; p < prices_.size(); ++p)
    sum += prices_[p] != 0 ? prices_[p] * priced_emissions_[p].evaluate(box().on, x(), slopes_) : 0;
  return sum;
}

LiveVerdict LiveSolver::solve_priced(double requirement) {
  if (std::exchange(stale_, false)) {
    priced_ = objective_;
    for (std::size_t p = 0; p < prices_.size(); ++p) priced_.add(priced_emissions_[p], prices_[p]);
    for (const Slot& slot : slots_) priced_.add(slot.emissions, slot.price);
    solver_.load(priced_);
  }
  const bool is_met = solver_.solve(
      requirement, tangent_.multiplier + (requirement - tangent_.requirement) * tangent_.steepness);
  const double rise = solver_.extrapolate(requirement + tangent_span) - solver_.multiplier();
  tangent_ =
      std::isfinite(rise) ? Tangent{requirement, solver_.multiplier(), rise / tangent_span} : Tangent{};
  if (!is_met) {
    const Interval reach = solver_.reach();
    nearest_ = std::min(std::max(requirement, reach.low), reach.high);
    return nearest_ != requirement && delivery_rises_ ? LiveVerdict::demand_out_of_reach
                                                      : LiveVerdict::failed;
  }
  // Without losses each output minimises its curve less lambda * P, which with the balance is the proof.
  if (!has_losses_) return LiveVerdict::optimal;
  const auto [value, bound] = solver_.lagrangian();
  return value - bound <= 1e-9 * std::abs(value) ? LiveVerdict::optimal : LiveVerdict::unproved;
}

LiveVerdict LiveSolver::meet_caps(std::size_t level, double requirement) {
  if (level == slots_.size()) {
    const LiveVerdict verdict = solve_priced(requirement);
    answer_ = solver_.x();
    return verdict;
  }
  Slot& slot = slots_[level];
  set_slot_price(slot, 0);
  const LiveVerdict verdict = meet_caps(level + 1, requirement);
  if (!has_answer(verdict) || slot.amount == unlimited) return verdict;
  const double excess = slot.emissions.evaluate(box().on, answer_, slopes_) - slot.amount;
  return excess <= 0 ? verdict : search_price(level, requirement, excess);
}

LiveVerdict LiveSolver::search_price(std::size_t level, double requirement, double excess_at_zero) {
  Slot& slot = slots_[level];
  const double tolerance = 1e-11 * std::max(std::abs(slot.amount), slot.full_scale);
  slot.over = answer_;
  Interval prices;
  Interval excesses{excess_at_zero, 0};  // At the low and at the high price.
  LiveVerdict verdict = LiveVerdict::optimal;
  const auto excess_at = [&](double price) {
    set_slot_price(slot, price);
    verdict = meet_caps(level + 1, requirement);
    const double excess = slot.emissions.evaluate(box().on, answer_, slopes_) - slot.amount;
    if (!has_answer(verdict) || std::abs(excess) <= tolerance) return 0.0;
    (excess > 0 ? slot.over : slot.under) = answer_;
    (excess > 0 ? prices.low : prices.high) = price;
    return (excess > 0 ? excesses.low : excesses.high) = excess;
  };

  double excess = excess_at(slot.last_price > 0 ? 1.05 * slot.last_price : slot.typical_price / 16);
  while (excess > 0 && slot.price < highest_price * slot.typical_price) excess = excess_at(8 * slot.price);
  if (excess > 0) {
    unmet_cap_ = level;
    nearest_ = slot.amount + excess;
    return verdict == LiveVerdict::optimal ? LiveVerdict::cap_out_of_reach : LiveVerdict::failed;
  }
  if (excess < 0) {
    std::uintmax_t steps = 300;
    const auto closed = [&](double low, double high) {
      return high - low <= 1e-13 * std::max(high, slot.typical_price);
    };
    const Interval ends = prices;
    const Interval values = excesses;
    boost::math::tools::toms748_solve([&](double price) { return excess = excess_at(price); }, ends.low,
                                      ends.high, values.low, values.high, closed, steps);
  }
  slot.last_price = std::min(slot.price, 1e3 * slot.typical_price);
  if (excess == 0) return verdict;

  // Linear curves make the emissions jump past the cap at one price, where both dispatches are optimal and
  // so is their mix. With a B matrix a mix would miss the balance, so the cleaner one stands.
  const double share = has_losses_ ? 0 : excesses.high / (excesses.high - excesses.low);
  for (std::size_t j = 0; j < answer_.size(); ++j) answer_[j] = std::lerp(slot.under[j], slot.over[j], share);
  return has_losses_ ? LiveVerdict::unproved : verdict;
}

}  // namespace ecodispatch
