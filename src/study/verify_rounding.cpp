// Which misses the digits of a printed table explain. Each is tested alone.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <tuple>

#include "check/amounts.hpp"
#include "ecodispatch/check/check.hpp"
#include "study/verify_steps.hpp"

namespace ecodispatch {
namespace {

/// 1 or -1, for a unit at an output.
using Direction = std::function<int(const Unit&, double)>;

class PrintedSchedule {
 public:
  PrintedSchedule(const Case& system, const Schedule& schedule, PrintedDigits digits)
      : system_(system), schedule_(schedule), digits_(digits) {
    for (const Unit& unit : system.units) units_.emplace(unit.name, units_.size());
  }

  /// The most that rounding can add to a miss, for the rules where outputs must move apart or to a point.
  [[nodiscard]] std::optional<double> reach(const Violation& miss) const;
  /// Every output as far up (1) or down (-1) as its digits and limits allow.
  [[nodiscard]] Schedule shifted(const Direction& direction) const;
  /// How far the cost per hour can move as an output ranges over all that would be printed alike.
  [[nodiscard]] Interval cost_change(std::size_t t, std::size_t i) const;

 private:
  [[nodiscard]] double half_digit(std::size_t t, std::size_t i) const {
    const double power = std::abs(schedule_.power(t, i));
    if (power == 0) return 0;
    const double by_size = std::floor(std::log10(power)) + 1 - digits_.significant;
    return std::pow(10.0, std::max<double>(-digits_.decimals, by_size)) / 2;
  }
  [[nodiscard]] double room(std::size_t t, std::size_t i, int direction) const {
    const OutputRange range = system_.units[i].range_in(t);
    const double power = schedule_.power(t, i);
    if (direction == 0 || schedule_.on(t, i) == 0) return half_digit(t, i);
    return std::clamp(direction > 0 ? range.max - power : power - range.min, 0.0, half_digit(t, i));
  }

  const Case& system_;
  const Schedule& schedule_;
  PrintedDigits digits_;
  std::map<std::string_view, std::size_t> units_;
};

std::optional<double> PrintedSchedule::reach(const Violation& miss) const {
  const auto is_among = [&](std::string_view rules) {
    return rules.find(" " + miss.rule + " ") != std::string_view::npos;
  };
  const std::size_t t = miss.period - 1;
  double sum = 0;
  if (is_among(" balance island line contingency interface ")) {
    for (std::size_t i = 0; i < system_.units.size(); ++i) sum += room(t, i, -miss.side);
    return sum;
  }
  if (is_among(" pmin pmax start_limit stop_limit trajectory prohibited_zone "))
    return half_digit(t, units_.at(miss.subject));
  if (is_among(" ramp_up ramp_down "))
    return half_digit(t, units_.at(miss.subject)) + (t > 0 ? half_digit(t - 1, units_.at(miss.subject)) : 0);
  if (miss.rule != "cyclic") return std::nullopt;
  for (std::size_t k = 0; k <= t; ++k) sum += half_digit(k, units_.at(miss.subject)) * system_.period_hours;
  return sum;
}

Schedule PrintedSchedule::shifted(const Direction& direction) const {
  Schedule moved = schedule_;
  for (std::size_t t = 0; t < system_.periods(); ++t) {
    for (std::size_t i = 0; i < system_.units.size(); ++i) {
      const int sign = direction(system_.units[i], schedule_.power(t, i));
      moved.power(t, i) += sign * room(t, i, sign);
    }
  }
  return moved;
}

/// The valve point that is nearest to an output, for each of a unit's ripples.
std::vector<double> nearest_valve_points(const Unit& unit, double power) {
  std::vector<double> points;
  const auto add = [&](const ValvePoints& valves, double usual_origin) {
    if (valves.rate == 0) return;
    points.push_back(
        power - std::remainder(power - valves.origin.value_or(usual_origin), std::numbers::pi / valves.rate));
  };
  add(unit.valves, unit.pmin);
  for (const CostSegment& segment : unit.cost_segments) add(segment.valves, segment.range.min);
  return points;
}

Interval PrintedSchedule::cost_change(std::size_t t, std::size_t i) const {
  constexpr int steps = 16;  // The ends alone would miss the crest of a ripple, or a border.
  const Unit& unit = system_.units[i];
  const double power = schedule_.power(t, i);
  const Interval meant{power - room(t, i, -1), power + room(t, i, 1)};
  std::vector<double> tried = nearest_valve_points(unit, power);
  for (int k = 0; k <= steps; ++k) tried.push_back(std::lerp(meant.low, meant.high, 1.0 * k / steps));
  const double printed = checker::cost_per_hour(unit, power, t);
  Interval change{0, 0};
  for (const double output : tried) {
    const double moved = checker::cost_per_hour(unit, std::clamp(output, meant.low, meant.high), t) - printed;
    change = {std::min(change.low, moved), std::max(change.high, moved)};
  }
  return change;
}

/// All up, all down, and for each pollutant whose cap is missed, each toward less of it.
std::vector<Direction> directions_to_try(const Case& system, const std::vector<Violation>& misses) {
  std::vector<Direction> all;
  for (const int sign : {-1, 1})
    all.emplace_back([sign](const Unit& /*unit*/, double /*power*/) { return sign; });
  if (std::ranges::count(misses, "cap", &Violation::rule) == 0) return all;
  std::set<std::string> capped;
  for (const Cap& cap : all_caps(system)) capped.insert(cap.pollutant);
  for (const std::string& pollutant : capped) {
    all.emplace_back([pollutant](const Unit& unit, double power) {
      const auto rate = [&](double at) {
        return checker::emission_per_hour(unit, unit.emissions.at(pollutant), at);
      };
      return unit.emissions.contains(pollutant) && rate(power + 1e-3) < rate(power) ? 1 : -1;
    });
  }
  return all;
}

}  // namespace

Interval cost_rounding(const Case& system, const Schedule& schedule, PrintedDigits digits) {
  const PrintedSchedule printed(system, schedule, digits);
  Interval sum{0, 0};
  for (std::size_t t = 0; digits.significant > 0 && t < system.periods(); ++t) {
    for (std::size_t i = 0; i < system.units.size(); ++i) {
      if (schedule.on(t, i) == 0) continue;
      const Interval change = printed.cost_change(t, i);
      sum = {sum.low + change.low * system.period_hours, sum.high + change.high * system.period_hours};
    }
  }
  return sum;
}

void warn_of_borders(const Case& system, const Schedule& schedule, Verdict& verdict) {
  double forgiven = 0;
  std::string first;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    for (std::size_t t = 0; !unit.cost_segments.empty() && t < system.periods(); ++t) {
      const auto cost = [&](double border) {
        return checker::cost_per_hour(unit, schedule.power(t, i), t, border);
      };
      const double jump =
          schedule.on(t, i) != 0 ? cost(Tolerances{}.power) - cost(verdict.tolerances.rules.power) : 0;
      if (jump > 0 && first.empty()) first = fmt::format("{} in period {}", unit.name, t + 1);
      forgiven += std::max(jump, 0.0) * system.period_hours;
    }
  }
  if (forgiven <= rounding_of(verdict.cost)) return;
  verdict.warnings.push_back(
      fmt::format("an output within the power tolerance of a jump in its cost, as that of {} is, counts on "
                  "the cheaper side; "
                  "taken exactly, the outputs cost {:.6g} more",
                  first, forgiven));
}

void mark_rounding(const Case& system, const Schedule& schedule, PrintedDigits digits, int threads,
                   Verdict& verdict) {
  if (digits.significant == 0 || verdict.feasible()) return;
  const PrintedSchedule printed(system, schedule, digits);
  // Any other miss, such as that of a cap or a reserve, must vanish when the outputs move one way.
  using Key = std::tuple<std::string, std::string, std::size_t, double>;
  const auto key_of =
      [](const Violation& miss) {  // Only its limit tells a cap from another on the same units.
        return Key{miss.rule, miss.subject, miss.period, miss.period == 0 ? miss.limit : 0};
      };
  const std::vector<Direction> directions = directions_to_try(system, verdict.violations);
  std::map<Key, std::size_t> stays;
  for (const Direction& direction : directions) {
    const Audit audit = check(system, printed.shifted(direction), verdict.tolerances.rules, threads);
    for (const Violation& miss : audit.violations) stays[key_of(miss)] += miss.scenario.empty() ? 1 : 0;
  }
  for (Violation& miss : verdict.violations) {
    if (!miss.scenario.empty() || miss.rule == "integrality" || miss.rule == "held_commitment") continue;
    const std::optional<double> reach = printed.reach(miss);
    miss.within_rounding = reach ? miss.amount < *reach : stays[key_of(miss)] < directions.size();
  }
  if (std::ranges::all_of(verdict.violations, &Violation::within_rounding)) {
    verdict.warnings.emplace_back(
        "every miss is within the rounding of the digits given; to judge the schedule as it was meant, give "
        "more digits, or a wider --power-tolerance or --cap-tolerance");
  }
}

}  // namespace ecodispatch
