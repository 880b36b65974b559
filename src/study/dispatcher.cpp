#include "ecodispatch/study/dispatcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "check/set_point_check.hpp"
#include "dispatch/live/live_ranges.hpp"
#include "dispatch/live/live_solver.hpp"
#include "dispatch/live/zone_search.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/contingencies.hpp"
#include "model/faults/faults.hpp"
#include "problem/formulate.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

/// Of a unit's size: a reading this near to its range is taken for noise.
constexpr double meter_noise_share = 0.02;
/// Of a cap that gives way: the room above the least possible, which only an endless price would reach.
constexpr double eased_cap_room = 1e-9;
/// Caps that pull against each other need more room, so it grows from round to round.
constexpr double eased_cap_growth = 30;
constexpr double most_eased_cap_room = 1e-3;
constexpr std::size_t spare_easing_rounds = 10;  ///< Beyond one for each cap.

/// A reading between 0 and pmin may be true, of a unit that starts or stops, so it is kept unless near pmin.
double without_meter_noise(const Unit& unit, double reading) {
  const double noise = meter_noise_share * std::max(unit.pmax, -unit.pmin);
  const double in_range = std::clamp(reading, unit.pmin, unit.pmax);
  if (std::abs(reading - in_range) <= std::min(noise, std::abs(reading))) return in_range;
  return reading < 0 && reading >= -noise ? 0 : reading;
}

/// The case cut down to one period. Its first caps are one per pollutant on all units, perhaps unlimited.
Case one_period(const Case& system) {
  validate(system);
  refuse_detailed_tables(system, "real-time dispatch");
  if (system.periods() > 1 && !system.caps.empty()) {
    throw Error(fmt::format(
        "real-time dispatch cannot model the cap on {}, which belongs to a horizon of {} periods; "
        "give its shadow price from dispatch as an emission price, or set a cap per period",
        describe(system.caps.front()), system.periods()));
  }
  if (std::ranges::any_of(system.lines, &Line::is_limited) || has_emergency_limits(system)) {
    throw Error("real-time dispatch cannot model the limits of lines.csv; dispatch can");
  }
  Case single{.units = system.units,
              .load = {{0}},
              .loss_matrix = system.loss_matrix,
              .demand_losses = system.demand_losses,
              .period_hours = system.period_hours};
  for (Unit& unit : single.units) unit.availability.clear();
  if (!system.status.empty()) {
    single.status = Commitment(1, system.units.size(), 0);
    std::ranges::copy(system.status.row(0), single.status.row(0).begin());
  }
  const Names names(system);
  for (const std::string& pollutant : names.pollutants()) single.caps.push_back({pollutant});
  for (const Cap& cap : system.caps) {
    double& on_all = single.caps[*names.pollutant(cap.pollutant)].amount;
    if (cap.units.empty()) on_all = std::min(on_all, cap.amount);
    if (!cap.units.empty()) single.caps.push_back(cap);
  }
  validate(single);
  return single;
}

}  // namespace

class Dispatcher::Engine {
 public:
  Engine(const Case& whole, const DispatcherOptions& options)
      : best_effort(options.best_effort),
        system(one_period(whole)),
        names(system),
        problem(formulate(system, {options.minimize}, 1, KeepCaps::all)),
        curves(problem),
        pieces(problem),
        ranges(problem, pieces),
        solver(problem, pieces),
        check(system),
        joined(padded(problem.units())) {
    if (!curves.zones().empty()) zone_search.emplace(problem, pieces, curves.zones(), solver);
    for (const Cap& cap : system.caps) {
      if (cap.amount < unlimited) curves.require_convex(pollutant(cap.pollutant));
      asked_caps.push_back(cap.amount);
      cap_reasons.push_back(fmt::format("the cap on {} is below the least possible", describe(cap)));
    }
  }

  [[nodiscard]] const Unit& unit_at(std::size_t unit) const {
    if (unit >= system.units.size())
      throw Error(fmt::format("there is no unit {}: they count from 0 to {}", unit, system.units.size() - 1));
    return system.units[unit];
  }

  [[nodiscard]] std::size_t pollutant(std::string_view name) const {
    if (const auto index = names.pollutant(name)) return *index;
    throw Error(names.no_such_pollutant(name));
  }

  void set_infeasible(std::string_view reason, double asked, double nearest) {
    answer = {.status = Status::infeasible,
              .reason = reason,
              .shortfall = std::abs(asked - nearest),
              .nearest = nearest};
  }

  /// `source` is the solver or the zone search, after it gave the verdict.
  template <typename Source>
  void set_answer(LiveVerdict verdict, double demand, const Source& source) {
    switch (verdict) {
      case LiveVerdict::optimal:
      case LiveVerdict::unproved:
        return set_schedule(demand, verdict == LiveVerdict::optimal, power_of(source), source.price());
      case LiveVerdict::demand_out_of_reach: {
        const double nearest = problem.demand_for(source.nearest());
        return set_infeasible(
            nearest < demand
                ? "the demand is above the most that the units can deliver within their limits and ramps"
                : "the demand is below the least that the units can deliver within their limits and ramps",
            demand, nearest);
      }
      case LiveVerdict::cap_out_of_reach:
        return set_infeasible(cap_reasons[source.unmet_cap()], system.caps[source.unmet_cap()].amount,
                              source.nearest());
      case LiveVerdict::failed:
        answer = {.reason = "the coordination equations did not converge"};
    }
  }

  LiveVerdict dispatch(double demand, bool frees_trapped) {
    if (zone_search) return dispatch_around_zones(demand, frees_trapped);
    const LiveVerdict verdict = solver.solve(problem.requirement_for(demand));
    set_answer(verdict, demand, solver);
    return verdict;
  }

  void hold_cap(std::size_t cap, double amount) {
    solver.set_cap(cap, amount);
    system.caps[cap].amount = amount;
  }

  /// After an answer without set points: eases what stands in the way, one thing at a time, until there are
  /// set points. A cap gives way before the demand does.
  void dispatch_nearest(double demand, LiveVerdict verdict) {
    const SetPoints refusal = answer;
    const bool is_about_cap = verdict == LiveVerdict::cap_out_of_reach;
    double served = demand;
    const std::size_t rounds = spare_easing_rounds + system.caps.size();
    double room = eased_cap_room;
    for (std::size_t k = 0; k < rounds && answer.power.empty(); ++k) {
      if (answer.status == Status::unknown || k + 1 == rounds) {
        // At the edge of what caps allow their prices are extreme, and with losses the solver may fail there.
        for (std::size_t cap = 0; cap < asked_caps.size(); ++cap) hold_cap(cap, unlimited);
      } else if (verdict == LiveVerdict::cap_out_of_reach) {
        hold_cap(zone_search ? zone_search->unmet_cap() : solver.unmet_cap(),
                 answer.nearest + room * std::abs(answer.nearest));
        room = std::min(eased_cap_growth * room, most_eased_cap_room);
      } else if (!std::isnan(answer.nearest)) {
        served = answer.nearest;
      }
      verdict = dispatch(served, true);
    }
    for (std::size_t cap = 0; cap < asked_caps.size(); ++cap) hold_cap(cap, asked_caps[cap]);
    answer.status = refusal.status;
    answer.reason = refusal.reason;
    if (refusal.status == Status::unknown) return;
    answer.nearest = is_about_cap || answer.power.empty() ? refusal.nearest : served;
    answer.shortfall = is_about_cap ? refusal.shortfall : std::abs(demand - answer.nearest);
  }

  LiveVerdict dispatch_around_zones(double demand, bool frees_trapped) {
    const LiveVerdict verdict = zone_search->solve(problem.requirement_for(demand), frees_trapped);
    set_answer(verdict, demand, *zone_search);
    const ZoneSearch::Obstacle obstacle = zone_search->obstacle();
    if (obstacle == ZoneSearch::Obstacle::trapped_unit) {
      set_infeasible("the limits and ramps of a unit keep it inside a prohibited zone", demand, NAN);
    } else if (obstacle == ZoneSearch::Obstacle::zones && verdict == LiveVerdict::demand_out_of_reach) {
      answer.reason = "the demand can be met only with a unit inside a prohibited zone";
    } else if (obstacle == ZoneSearch::Obstacle::zones && verdict == LiveVerdict::failed) {
      answer.reason = "the search found no set points outside the prohibited zones";
    }
    return verdict;
  }

  const Vector& power_of(const LiveSolver& source) {
    if (pieces.count() == problem.units()) return source.x();
    pieces.join(source.x(), joined);
    return joined;
  }
  static const Vector& power_of(const ZoneSearch& source) { return source.power(); }

  void set_schedule(double demand, bool is_proved, const Vector& power, std::optional<double> price) {
    if (!check.accept(demand, power)) {
      answer = {.reason = "the solver's set points failed the independent check"};
      return;
    }
    ranges.move_to(power);
    const bool is_optimal = is_proved && curves.are_exact_at(power, solver.box().on);
    answer = {is_optimal ? Status::optimal : Status::feasible, check.power(), price, check.losses()};
    if (answer.lambda) *answer.lambda *= (1 + problem.fixed_losses.slope(demand)) / system.period_hours;
  }

  bool best_effort;
  Case system;
  Names names;
  Problem problem;
  LiveCurves curves;
  Pieces pieces;
  LiveRanges ranges;
  LiveSolver solver;
  checker::SetPointCheck check;
  Vector joined;
  std::optional<ZoneSearch> zone_search;
  std::vector<double> asked_caps;  ///< Those of `system` differ only while they give way.
  std::vector<std::string> cap_reasons;
  SetPoints answer;
};

Dispatcher::Dispatcher(const Case& system, const DispatcherOptions& options)
    : engine_(std::make_unique<Engine>(system, with_goal(system, options))) {
  for (const auto& [pollutant, price] : options.prices) set_price(pollutant, price);
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const std::vector<OutputRange>& availability = system.units[i].availability;
    if (!availability.empty()) set_limits(i, availability.front().min, availability.front().max);
  }
}

Dispatcher::Dispatcher(Dispatcher&& other) noexcept = default;
Dispatcher& Dispatcher::operator=(Dispatcher&& other) noexcept = default;
Dispatcher::~Dispatcher() = default;

std::size_t Dispatcher::unit(std::string_view name) const {
  if (const auto index = engine_->names.unit(name)) return *index;
  throw Error(fmt::format("there is no unit '{}'", name));
}

void Dispatcher::set_available(std::size_t unit, bool available) {
  (void)engine_->unit_at(unit);
  engine_->ranges.set_available(unit, available);
  engine_->check.set_available(unit, available);
}

void Dispatcher::set_limits(std::size_t unit, double pmin, double pmax) {
  const Unit& data = engine_->unit_at(unit);
  if (!(data.pmin <= pmin && pmin <= pmax && pmax <= data.pmax)) {
    throw Error(fmt::format(
        "the limits of {} must be in order and within {} to {} MW, where its curves hold, not {} to {}",
        data.name, data.pmin, data.pmax, pmin, pmax));
  }
  engine_->ranges.set_limits(unit, {pmin, pmax});
  engine_->check.set_limits(unit, pmin, pmax);
}

double Dispatcher::set_output(std::size_t unit, double power) {
  const Unit& data = engine_->unit_at(unit);
  const double taken = without_meter_noise(data, power);
  const double least = std::min(0.0, data.pmin);
  if (!(taken >= least && taken < unlimited))
    throw Error(fmt::format("the output of {} must be {} MW or more, not {}", data.name, least, power));
  engine_->ranges.set_output(unit, taken);
  engine_->check.set_output(unit, taken);
  return taken;
}

void Dispatcher::set_price(std::string_view pollutant, double price) {
  const std::size_t index = engine_->pollutant(pollutant);
  if (!(price >= 0 && price < 1e30))
    throw Error(fmt::format("the price of {} must be from 0 to 1e30, not {}", pollutant, price));
  if (price > 0) engine_->curves.require_convex(index);
  engine_->solver.set_price(index, price);
}

void Dispatcher::set_cap(std::string_view pollutant, double amount) {
  const std::size_t index = engine_->pollutant(pollutant);
  if (!(amount > -unlimited)) throw Error(fmt::format("the cap on {} must be a number", pollutant));
  if (amount < unlimited) engine_->curves.require_convex(index);
  engine_->asked_caps[index] = amount;
  engine_->hold_cap(index, amount);
}

const SetPoints& Dispatcher::dispatch(double demand) {
  if (!(demand >= 0 && demand < 1e30))
    throw Error(fmt::format("the demand must be from 0 to 1e30 MW, not {}", demand));
  Engine& engine = *engine_;
  engine.ranges.fill(engine.solver.box());
  const LiveVerdict verdict = engine.dispatch(demand, false);
  if (engine.best_effort && engine.answer.power.empty()) engine.dispatch_nearest(demand, verdict);
  return engine.answer;
}

double Dispatcher::cost() const { return engine_->check.cost(); }

double Dispatcher::emissions(std::string_view pollutant) const {
  return engine_->check.emitted(engine_->system.caps[engine_->pollutant(pollutant)]);
}

}  // namespace ecodispatch
