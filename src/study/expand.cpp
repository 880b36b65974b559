#include "ecodispatch/study/expand.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "expand/trials.hpp"
#include "model/columns.hpp"
#include "model/contingencies.hpp"
#include "model/faults/faults.hpp"
#include "problem/formulate.hpp"
#include "study/conclude.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

void validate_expansion(const Case& system, const ExpandOptions& options) {
  validate_study(system, options.threads);
  validate_search({.gap = options.gap});
  refuse_detailed_tables(system, "expand");
  if (system.minimize != "cost") throw Error("expand minimises cost, so it cannot follow goal.csv");
  if (system.loss_matrix)
    throw Error(
        "expand cannot model the B matrix of losses.csv, which has no rows for new units; use "
        "demand_losses.csv");
  if (system.candidates.empty()) throw Error("the case has nothing to build: add candidates.csv");
  if (const Names names(system); !names.pollutant(options.pollutant))
    throw Error(names.no_such_pollutant(options.pollutant));
  if (options.reductions.empty() ||
      !std::ranges::all_of(options.reductions, [](double share) { return share >= 0 && share <= 1; }))
    throw Error("a reduction is a fraction from 0 to 1, such as 0.2 for 20%");
  if (!(options.discount_rate >= 0 && options.discount_rate < 1))
    throw Error("the discount rate is a fraction, such as 0.07");
  if (!(options.lifetime >= 0 && options.lifetime < unlimited) ||
      (options.lifetime == 0 && options.discount_rate > 0))
    throw Error("capital is annualised over a lifetime of more than 0 years");
  for (const auto& prices : options.prices) validate_goal(system, {.prices = prices});
}

void search_scenario(Trials& trials, ExpansionScenario& scenario) {
  const ExpandOptions& options = trials.options();
  const double initial = scenario.initial->emissions.at(options.pollutant);
  scenario.target = (1 - scenario.reduction) * initial;
  const double allowed = scenario.target + 1e-9 * std::abs(initial);  // A mix may meet it but for rounding.
  Found found = search_by_erc(trials, allowed, scenario.path);
  if (found.cheapest && options.search == MixSearch::wide && !found.was_stopped) {
    scenario.erc_cost = trials[*found.cheapest].total_cost;
    scenario.bound = search_widely(trials, allowed, found);
  }
  scenario.added = found.cheapest.value_or(found.cleanest);
  Operation operation = operate(expanded_case(trials.system(), scenario.added), trials.goal(), options);
  scenario.cost = std::move(operation.cost.value());
  scenario.units = std::move(operation.units);
  scenario.reduction_reached = initial != 0 ? 1 - trials[scenario.added].emission / initial : 0;
  if (found.cheapest) {
    scenario.status = scenario.bound >= scenario.cost.total() ? Status::optimal : Status::feasible;
    return;
  }
  scenario.reason = fmt::format(
      "{}; the largest cut that was reached is {:.4g}%",
      found.was_stopped ? "the search was interrupted" : "the target is out of the ERC search's reach",
      100 * scenario.reduction_reached);
}

class Sweep {
 public:
  Sweep(const ExpandOptions& options, Expansion& expansion) : options_(options), expansion_(expansion) {}

  /// Adds the scenarios of one wind and one set of prices.
  void run(const Case& system, std::optional<std::uint64_t> wind_seed,
           const std::map<std::string, double>& prices);

 private:
  bool report(std::size_t mixes);

  const ExpandOptions& options_;
  Expansion& expansion_;
  Stopwatch stopwatch_;
  bool goes_on_ = true;
};

bool Sweep::report(std::size_t mixes) {
  expansion_.mixes_tried += mixes;
  const std::size_t all = std::max<std::size_t>(options_.wind_seeds.size(), 1) *
                          std::max<std::size_t>(options_.prices.size(), 1) * options_.reductions.size();
  goes_on_ =
      goes_on_ && (!options_.progress || options_.progress({stopwatch_.seconds(), expansion_.scenarios.size(),
                                                            all, expansion_.mixes_tried}));
  return goes_on_;
}

void Sweep::run(const Case& system, std::optional<std::uint64_t> wind_seed,
                const std::map<std::string, double>& prices) {
  Trials trials(system, {.prices = prices}, options_, [&](std::size_t mixes) { return report(mixes); });
  ExpansionScenario blank{
      .prices = prices, .wind_seed = wind_seed, .reason = "the sweep was interrupted before this scenario"};
  if (goes_on_) {
    const Operation initial = operate(system, trials.goal(), options_);
    blank.initial = initial.cost;
    if (!initial.cost) {
      Result result;
      adopt_failure(explain_operation(system, trials.goal(), options_, initial), result);
      blank.status = result.status;
      blank.reason = "the initial fleet cannot run, so there is no target: " + result.reason;
    }
    if (initial.cost) trials.adopt(trials.nothing(), initial);
  }
  for (const double reduction : options_.reductions) {
    ExpansionScenario& scenario = expansion_.scenarios.emplace_back(blank);
    scenario.reduction = reduction;
    if (!goes_on_) scenario.initial.reset();
    if (!scenario.initial) continue;
    scenario.reason.clear();
    search_scenario(trials, scenario);
  }
  expansion_.solve_seconds = stopwatch_.seconds();
}

}  // namespace

Expansion expand(const Case& system, const ExpandOptions& options) {
  Case base = system;
  for (const Technology& candidate : base.candidates) {
    for (const auto& emission : candidate.unit.emissions) {
      if (!base.units.empty())
        base.units.front().emissions[emission.first];  // So that it can be priced and capped.
    }
  }
  validate_expansion(base, options);
  Expansion expansion{.pollutant = options.pollutant,
                      .search = options.search == MixSearch::erc ? "erc" : "wide",
                      .candidates = column_of<std::string>(
                          system.candidates, [](const Technology& each) { return each.unit.name; }),
                      .note = system.note,
                      .warnings = warnings_for(system, {.expansion = true})};
  if (std::ranges::none_of(base.lines, &Line::is_limited) && !has_emergency_limits(base)) {
    base.lines.clear();  // They bind nothing, and their flows would take most of the time.
    base.contingencies.clear();
    base.bus_loads.clear();
    if (options.lines == LineRule::check)
      expansion.warnings.emplace_back("no line has a limit, so there is nothing to check");
  }
  std::vector<std::optional<std::uint64_t>> seeds(options.wind_seeds.begin(), options.wind_seeds.end());
  if (seeds.empty()) seeds.emplace_back();
  auto all_prices = options.prices;
  if (all_prices.empty()) all_prices.emplace_back();
  Sweep sweep(options, expansion);
  for (const std::optional<std::uint64_t> seed : seeds) {
    if (seed) draw_wind(base, *seed);
    for (const auto& prices : all_prices) sweep.run(base, seed, prices);
  }
  return expansion;
}

}  // namespace ecodispatch
