#include "dispatch/nonconvex/box_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace ecodispatch {
namespace {

constexpr double least_allowed_gap = 1e-10;      // For an objective near 0.
constexpr double dual_share_of_gap = 0.02;       // Of the allowed gap, to which a dual is solved.
constexpr double finest_dual_tolerance = 2e-14;  // As a share of the objective.
constexpr double rough_share_of_gap = 0.01;      // Of a box's own gap, while a unit's error is greater.
constexpr double narrowest_split_range = 1e-9;   // MW.
constexpr int most_centre_moves = 40;

/// Gradient ascent on the centre of the losses, with the steps of Barzilai and Borwein (1988).
class CentreAscent {
 public:
  /// Takes the bound and the outputs at a centre, and moves it.
  void move(std::vector<double>& centre, std::span<const double> power, double bound, double noise) {
    constexpr double retreat = 0.3;
    if (bound < bound_ - noise) {
      step_ *= retreat;
    } else {
      double along = 0;
      double square = 0;
      for (std::size_t i = 0; i < direction_.size(); ++i) {
        const double change = direction_[i] - (power[i] - centre[i]);
        along += change * (centre[i] - from_[i]);
        square += change * change;
      }
      step_ = along > 0 ? std::min(along / square, 1.0) : std::min(2 * step_, 1.0);
      bound_ = bound;
      from_ = centre;
      direction_.resize(centre.size());
      std::ranges::transform(power, centre, direction_.begin(), std::minus{});
    }
    for (std::size_t i = 0; i < centre.size(); ++i) centre[i] = from_[i] + step_ * direction_[i];
  }

 private:
  double bound_ = -unlimited;
  double step_ = 1;
  std::vector<double> from_;
  std::vector<double> direction_;
};

/// The outputs within `radius` of `power` that no zone or jump in the cost parts from it.
Interval unbroken_range(const PeriodUnit& unit, double power, double radius) {
  const auto are_joined = [](const Arc& left, const Arc& right) {
    constexpr double rounding = 1e-11;
    const double value = left.objective_at(left.range.high);
    return left.range.high == right.range.low &&
           std::abs(right.objective_at(right.range.low) - value) <= rounding * std::abs(value);
  };
  const Arc* first = cheapest_arc(unit.arcs, power);
  const Arc* last = first;
  if (first != &unit.arcs.front() && are_joined(*(first - 1), *first)) --first;
  if (last != &unit.arcs.back() && are_joined(*last, *(last + 1))) ++last;
  return unit.range.within({first->range.low, last->range.high}).within({power - radius, power + radius});
}

}  // namespace

BoxSolver::BoxSolver(const PeriodModel& model, const PeriodGoal& goal)
    : model_(model),
      goal_(goal),
      scales_(model),
      curves_(model),
      dual_(model, scales_, curves_),
      best_(model, curves_) {}

BoxPrices BoxSolver::first_prices() const {
  BoxPrices prices{scales_.price, std::vector<double>(model_.caps.size())};
  for (std::size_t i = 0; i < model_.b0.size(); ++i)
    prices.centre.push_back(std::midpoint(range(i).low, range(i).high));
  return prices;
}

bool BoxSolver::enter(std::span<const Interval> box) {
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (!curves_.restrict(i, box[i])) return false;
  }
  return true;
}

double BoxSolver::allowed_gap(double objective) const {
  return std::max({goal_.gap * std::abs(objective), goal_.absolute_gap, least_allowed_gap});
}

double BoxSolver::cutoff() const {
  const double objective = best_.objective();
  return std::min(goal_.cutoff, objective < unlimited ? objective - allowed_gap(objective) : scales_.ceiling);
}

BoxSolver::Verdict BoxSolver::solve(BoxPrices& prices) { return ascend(prices, false); }

BoxSolver::Verdict BoxSolver::ascend(BoxPrices& prices, bool is_polishing) {
  constexpr double loss_error_that_matters = 0.2;  // As a share of the worst unit's.
  const double size = std::abs(best_.power().empty() ? last_bound_ : best_.objective());
  const double tolerance =
      std::max(finest_dual_tolerance * size, is_polishing ? 0 : dual_share_of_gap * allowed_gap(size));
  const auto enough = [&] { return is_polishing ? scales_.ceiling : cutoff(); };
  double share_of_gap = is_polishing || best_.power().empty() ? 0 : rough_share_of_gap;
  CentreAscent ascent;
  Verdict verdict;
  for (int moves = 0;; ++moves) {
    const double bound = dual_.maximise(prices, {enough(), tolerance, share_of_gap});
    verdict.bound = std::max(verdict.bound, bound);
    if (verdict.bound >= enough()) return verdict;
    last_bound_ = bound;
    const Errors errors = errors_at(prices.lambda, tolerance);
    look_for_outputs(prices, errors);
    if (verdict.bound >= enough()) return verdict;

    const bool is_too_rough =
        share_of_gap > 0 && std::max(errors.worst, errors.losses) < 2 * dual_.residual();
    const bool wants_move =
        errors.losses > std::max(loss_error_that_matters * errors.worst, tolerance / 1000);
    if (is_too_rough) {
      share_of_gap = 0;
    } else if (wants_move && moves < most_centre_moves) {
      ascent.move(prices.centre, dual_.power(), bound, tolerance + dual_.residual());
    } else {
      if (!is_polishing && !wants_any()) narrow(prices.lambda, cutoff() - bound);
      verdict.split = split_for(errors, tolerance);
      return verdict;
    }
  }
}

BoxSolver::Errors BoxSolver::errors_at(double lambda, double tolerance) const {
  // Even at a price of 0 the balance must be met.
  constexpr double least_share_of_price = 1e-3;
  const std::span<const double> power = dual_.power();
  Errors errors{.losses = std::max(std::abs(lambda), least_share_of_price * scales_.price) *
                          dual_.losses().error(power, lambda)};
  for (std::size_t i = 0; i < power.size(); ++i) {
    const PricedCurves::Minimum& least = dual_.minimum(i);
    if (power[i] == least.power || power[i] <= range(i).low || power[i] >= range(i).high) continue;
    const Revenue revenue = dual_.balance().revenue(i, lambda);
    double error = 0;
    if (const Arc* arc = cheapest_arc(model_.units[i].arcs, power[i])) {
      error =
          curves_.cost_on(i, *arc, power[i]) - least.cost - (revenue.at(power[i]) - revenue.at(least.power));
    } else {
      error = 2 * (tolerance + dual_.residual()) + scales_.price * std::abs(power[i] - least.power);
    }
    if (error <= errors.worst) continue;
    errors.worst = error;
    errors.unit = i;
  }
  return errors;
}

void BoxSolver::look_for_outputs(const BoxPrices& prices, const Errors& errors) {
  bool is_better = best_.offer(dual_.power());
  if (errors.worst > 0) {
    moved_.assign(dual_.power().begin(), dual_.power().end());
    const BalanceDual::Mix& mix = dual_.balance().mix(errors.unit);
    for (const double power : {mix.lower.power, mix.higher.power}) {
      moved_[errors.unit] = power;
      is_better = best_.offer(moved_) || is_better;
    }
  }
  if (is_better) best_prices_ = prices;
}

// Reduced-cost fixing: no unit can lie further above its minimum than the bound lies below the cutoff.
void BoxSolver::narrow(double lambda, double room) {
  for (std::size_t i = 0; i < model_.units.size(); ++i) {
    const PricedCurves::Minimum& least = dual_.minimum(i);
    const Revenue revenue = dual_.balance().revenue(i, lambda);
    const double limit = least.cost - revenue.at(least.power) + room;
    std::ignore = curves_.restrict(i, curves_.range_below(i, revenue, least, limit));
  }
}

std::optional<BoxSolver::Split> BoxSolver::split_for(const Errors& errors, double tolerance) const {
  const std::span<const double> power = dual_.power();
  if (errors.worst > std::max(tolerance, errors.losses)) return Split{errors.unit, power[errors.unit]};

  // The centre has stalled, or a rule is broken that has no price. Any box that shrinks to a point ends that.
  constexpr double least_share = 0.2;
  const bool is_for_losses = errors.losses > tolerance;
  std::optional<Split> split;
  std::pair most(0.0, narrowest_split_range);
  for (std::size_t i = 0; i < power.size(); ++i) {
    const Interval own = range(i);
    const double width = own.high - own.low;
    const double aim = is_for_losses ? std::midpoint(power[i], dual_.losses().centre(i)) : power[i];
    const double inside = std::max(std::min(aim - own.low, own.high - aim), 0.0);
    const std::pair urge(is_for_losses ? width * std::abs(aim - power[i]) : inside, width);
    if (width <= narrowest_split_range || urge <= most) continue;
    most = urge;
    split = {i, std::clamp(aim, own.low + least_share * width, own.high - least_share * width)};
  }
  return split;
}

// In a small enough box about a local optimum the envelopes are the curves, and the dual gives its
// multipliers.
BoxPrices BoxSolver::polish() {
  constexpr double rounding = 1e-13;
  constexpr double exact = 1e-10;
  BoxPrices prices = best_prices_;
  std::vector<Interval> box(model_.units.size());
  for (const double radius : {4.0, 0.1, 1e-3}) {
    for (std::size_t i = 0; i < box.size(); ++i)
      box[i] = unbroken_range(model_.units[i], best_.power()[i], radius);
    BoxPrices near = prices;
    if (!near.centre.empty()) near.centre = best_.power();
    const double size = std::abs(best_.objective());
    best_.concede(rounding * size);
    const double bound = enter(box) ? ascend(near, true).bound : unlimited;
    if (bound >= scales_.ceiling) break;
    prices = std::move(near);
    if (best_.objective() - bound <= exact * size) break;
  }
  return prices;
}

}  // namespace ecodispatch
