#include "study/dispatcher_engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/contingencies.hpp"
#include "problem/formulate.hpp"

namespace ecodispatch {
namespace {

/// Of a cap that gives way: the room above the least possible, which only an endless price would reach.
constexpr double eased_cap_room = 1e-9;
/// Caps that pull against each other need more room, so it grows from round to round.
constexpr double eased_cap_growth = 30;
constexpr double most_eased_cap_room = 1e-3;
constexpr std::size_t spare_easing_rounds = 10;  ///< Beyond one for each cap.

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

/// What each period of the case emits at each of these prices. Ramps, zones and caps are left out: the
/// budget learns their effect as it goes.
std::vector<std::vector<double>> forecast_emissions(Case forecast, const std::string& minimize,
                                                    const std::map<std::string, double>& asked,
                                                    std::string_view pollutant,
                                                    std::span<const double> prices) {
  for (Unit& unit : forecast.units) {
    unit.ramp_up = unit.ramp_down = unit.start_limit = unlimited;
    unit.prohibited_zones.clear();
  }
  forecast.caps.clear();
  Dispatcher plan(forecast, {.minimize = minimize, .prices = asked, .best_effort = true});
  std::vector<std::vector<double>> emitted;
  for (const double price : prices) {
    plan.set_price(pollutant, asked.at(std::string(pollutant)) + price);
    std::vector<double>& by_period = emitted.emplace_back();
    for (std::size_t t = 0; t < forecast.periods(); ++t) {
      for (std::size_t i = 0; i < forecast.units.size(); ++i) {
        const std::vector<OutputRange>& availability = forecast.units[i].availability;
        if (!forecast.status.empty()) plan.set_available(i, forecast.status(t, i) != 0);
        if (!availability.empty()) plan.set_limits(i, availability[t].min, availability[t].max);
      }
      plan.dispatch(std::max(forecast.load.demand[t], 0.0));
      by_period.push_back(plan.emissions(pollutant));
    }
  }
  return emitted;
}

}  // namespace

Dispatcher::Engine::Engine(const Case& whole, const DispatcherOptions& options)
    : minimize(options.minimize),
      best_effort(options.best_effort),
      system(one_period(whole)),
      names(system),
      problem(with_offer_corners(formulate(system, {minimize}, 1, KeepCaps::all), system)),
      curves(problem),
      pieces(problem),
      costs(system, minimize == "cost", problem, curves, pieces),
      ranges(problem, pieces),
      solver(problem, pieces, costs.widest(), options.participation),
      check(system),
      asked_prices(names.pollutants().size()),
      joined_(padded(problem.units())),
      factors_(options.participation ? system.units.size() : 0) {
  if (!curves.zones().empty()) zone_search_.emplace(problem, pieces, curves.zones(), solver);
  for (const Cap& cap : system.caps) {
    if (cap.amount < unlimited) curves.require_convex(pollutant(cap.pollutant));
    asked_caps.push_back(cap.amount);
    cap_reasons_.push_back(fmt::format("the cap on {} is below the least possible", describe(cap)));
  }
}

void Dispatcher::Engine::add_budget(const Case& whole, std::string_view name, double amount) {
  const std::size_t index = pollutant(name);
  if (!(amount >= 0 && amount < 1e30))
    throw Error(fmt::format("the budget of {} must be from 0 to 1e30, not {}", name, amount));
  if (whole.periods() < 2)
    throw Error("a budget needs a forecast: the periods of demand.csv, of which there must be two or more");
  curves.require_convex(index);
  std::map<std::string, double> asked;
  for (std::size_t p = 0; p < asked_prices.size(); ++p) asked[names.pollutants()[p]] = asked_prices[p];
  const std::vector<double> prices = LiveBudget::price_grid(problem.typical_price(index));
  budgets.resize(asked_prices.size());
  budgets[index].emplace(amount, prices, forecast_emissions(whole, minimize, asked, name, prices));
}

void Dispatcher::Engine::answer_period(double demand) {
  last_demand = demand;
  if (costs.has_changed()) solver.set_objective(costs.objective());
  ranges.fill(solver.box());
  const LiveVerdict verdict = budgets.empty() ? dispatch(demand, false) : dispatch_within_budgets(demand);
  if (best_effort && answer.power.empty()) dispatch_nearest(demand, verdict);
  for (std::size_t p = 0; p < budgets.size(); ++p) {
    if (budgets[p]) budgets[p]->end_period(check.emitted(system.caps[p]));
  }
}

/// What is left of a budget also caps the period, but never at the cost of its set points.
LiveVerdict Dispatcher::Engine::dispatch_within_budgets(double demand) {
  for (std::size_t p = 0; p < budgets.size(); ++p) {
    if (!budgets[p]) continue;
    budgets[p]->begin_period();
    solver.set_price(p, asked_prices[p] + budgets[p]->progress().price);
    hold_cap(p, std::min(asked_caps[p], budgets[p]->left()));
  }
  const LiveVerdict verdict = dispatch(demand, false);
  if (const std::size_t p = unmet_cap();
      verdict == LiveVerdict::cap_out_of_reach && system.caps[p].amount < asked_caps[p]) {
    budgets[p]->set_highest_price();
    solver.set_price(p, asked_prices[p] + budgets[p]->progress().price);
  }
  hold_asked_caps();
  return has_schedule(answer.status) ? verdict : dispatch(demand, false);
}

std::size_t Dispatcher::Engine::unmet_cap() const {
  return zone_search_ ? zone_search_->unmet_cap() : solver.unmet_cap();
}

void Dispatcher::Engine::hold_asked_caps() {
  for (std::size_t cap = 0; cap < asked_caps.size(); ++cap) hold_cap(cap, asked_caps[cap]);
}

const Unit& Dispatcher::Engine::unit_at(std::size_t unit) const {
  if (unit >= system.units.size())
    throw Error(fmt::format("there is no unit {}: they count from 0 to {}", unit, system.units.size() - 1));
  return system.units[unit];
}

std::size_t Dispatcher::Engine::pollutant(std::string_view name) const {
  if (const auto index = names.pollutant(name)) return *index;
  throw Error(names.no_such_pollutant(name));
}

void Dispatcher::Engine::set_infeasible(std::string_view reason, double asked, double nearest) {
  answer = {.status = Status::infeasible,
            .reason = reason,
            .shortfall = std::abs(asked - nearest),
            .nearest = nearest};
}

template <typename Source>
void Dispatcher::Engine::set_answer(LiveVerdict verdict, double demand, const Source& source) {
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
      return set_infeasible(cap_reasons_[source.unmet_cap()], system.caps[source.unmet_cap()].amount,
                            source.nearest());
    case LiveVerdict::failed:
      answer = {.reason = "the coordination equations did not converge"};
  }
}

LiveVerdict Dispatcher::Engine::dispatch(double demand, bool frees_trapped) {
  if (zone_search_) return dispatch_around_zones(demand, frees_trapped);
  const LiveVerdict verdict = solver.solve(problem.requirement_for(demand));
  set_answer(verdict, demand, solver);
  return verdict;
}

void Dispatcher::Engine::hold_cap(std::size_t cap, double amount) {
  solver.set_cap(cap, amount);
  system.caps[cap].amount = amount;
}

/// After an answer without set points: eases what stands in the way, one thing at a time, until there are
/// set points. A cap gives way before the demand does.
void Dispatcher::Engine::dispatch_nearest(double demand, LiveVerdict verdict) {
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
      hold_cap(unmet_cap(), answer.nearest + room * std::abs(answer.nearest));
      room = std::min(eased_cap_growth * room, most_eased_cap_room);
    } else if (!std::isnan(answer.nearest)) {
      served = answer.nearest;
    }
    verdict = dispatch(served, true);
  }
  hold_asked_caps();
  answer.status = refusal.status;
  answer.reason = refusal.reason;
  if (refusal.status == Status::unknown) return;
  answer.nearest = is_about_cap || answer.power.empty() ? refusal.nearest : served;
  answer.shortfall = is_about_cap ? refusal.shortfall : std::abs(demand - answer.nearest);
}

LiveVerdict Dispatcher::Engine::dispatch_around_zones(double demand, bool frees_trapped) {
  const LiveVerdict verdict = zone_search_->solve(problem.requirement_for(demand), frees_trapped);
  set_answer(verdict, demand, *zone_search_);
  const ZoneSearch::Obstacle obstacle = zone_search_->obstacle();
  if (obstacle == ZoneSearch::Obstacle::trapped_unit) {
    set_infeasible("the limits and ramps of a unit keep it inside a prohibited zone", demand, NAN);
  } else if (obstacle == ZoneSearch::Obstacle::zones && verdict == LiveVerdict::demand_out_of_reach) {
    answer.reason = "the demand can be met only with a unit inside a prohibited zone";
  } else if (obstacle == ZoneSearch::Obstacle::zones && verdict == LiveVerdict::failed) {
    answer.reason = "the search found no set points outside the prohibited zones";
  }
  return verdict;
}

const Vector& Dispatcher::Engine::power_of(const LiveSolver& source) {
  if (pieces.count() == problem.units()) return source.x();
  pieces.join(source.x(), joined_);
  return joined_;
}

void Dispatcher::Engine::set_schedule(double demand, bool is_proved, const Vector& power,
                                      std::optional<double> price) {
  if (!check.accept(demand, power)) {
    answer = {.reason = "the solver's set points failed the independent check"};
    return;
  }
  ranges.move_to(power);
  const bool is_optimal = is_proved && curves.are_exact_at(power, solver.box().on);
  answer = {is_optimal ? Status::optimal : Status::feasible, check.power(), price, check.losses()};
  if (!factors_.empty()) {
    if (!zone_search_) solver.find_participation();
    const double required = 1 + problem.fixed_losses.slope(demand);
    std::ranges::transform(solver.participation(), factors_.begin(),
                           [&](double factor) { return factor * required; });
    answer.participation = factors_;
  }
  if (answer.lambda) *answer.lambda *= (1 + problem.fixed_losses.slope(demand)) / system.period_hours;
}

}  // namespace ecodispatch
