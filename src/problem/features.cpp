#include "problem/features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace ecodispatch {
namespace {

using Use = std::optional<std::string>;

/// `text` has a place for the name of the first resource that `uses` the feature.
template <typename Uses>
Use first_resource(const Problem& problem, fmt::format_string<const std::string&> text, Uses uses) {
  const auto found = std::ranges::find_if(problem.resources, uses);
  return found != problem.resources.end() ? Use(fmt::format(text, found->name)) : std::nullopt;
}

Use use_if(bool is_used, const char* text) { return is_used ? Use(text) : std::nullopt; }

Use nonconvex_curves(const Problem& problem) {
  return first_resource(problem, "the valve points, prohibited zones, cost segments or falling slope of {}",
                        [](const Resource& unit) { return !unit.arcs.empty(); });
}

Use thresholds(const Problem& problem) {
  return first_resource(problem, "the threshold of a device of {} (devices.csv)",
                        [](const Resource& unit) { return !unit.modes.empty() && !unit.cycling; });
}

Use trajectories(const Problem& problem) {
  return first_resource(problem, "the start and stop of {} (trajectories.csv)",
                        [](const Resource& unit) { return !unit.trajectories.empty(); });
}

Use tiers(const Problem& problem) {
  return first_resource(problem, "the tiers of penalty_tiers.csv, which {} pays",
                        [](const Resource& unit) { return !unit.tiers.empty(); });
}

Use cycling(const Problem& problem) {
  return first_resource(problem, "the cycling of {} (cycling_prices.csv)",
                        [](const Resource& unit) { return unit.cycling.has_value(); });
}

Use storage(const Problem& problem) {
  return first_resource(problem, "the storage unit {} (storage_energy)",
                        [](const Resource& unit) { return unit.storage.has_value(); });
}

Use services(const Problem& problem) {
  const auto is_service = [](RowKind kind) {
    return kind > RowKind::reserve && kind <= RowKind::operating_reserve;
  };
  return use_if(std::ranges::any_of(problem.rows, is_service, &CouplingRow::kind),
                "regulation or operating reserve (demand.csv)");
}

Use air(const Problem& problem) {
  return use_if(!problem.rows_of(RowKind::air).empty(), "the limits on the air (regions.csv)");
}

Use scenarios(const Problem& problem) {
  return use_if(!problem.scenarios.empty(), "the scenarios of scenarios.csv");
}

Use loss_matrix(const Problem& problem) {
  return use_if(problem.losses.has_value(),
                "the B matrix of losses.csv, which ties the units' outputs together");
}

Use lines(const Problem& problem) { return use_if(problem.has_line_limits(), "the limits of lines.csv"); }

Use line_outages(const Problem& problem) {
  return use_if(problem.network && problem.network->outages, "contingencies");
}

Use ramps(const Problem& problem) {
  return first_resource(problem, "the ramp_up and ramp_down of {} between periods",
                        [&](const Resource& unit) { return problem.periods() > 1 && unit.has_ramps(); });
}

Use switch_limits(const Problem& problem) {
  const Use by_limits = first_resource(
      problem, "the start_limit and stop_limit of {}, which tie its outputs from one period to the next",
      [](const Resource& unit) { return std::min(unit.start_limit, unit.stop_limit) < unit.pmax; });
  return by_limits ? by_limits
                   : first_resource(problem, "the ramp_up and ramp_down of {} from its initial output",
                                    &Resource::limits_tie_periods);
}

Use caps(const Problem& problem) { return use_if(!problem.rows_of(RowKind::cap).empty(), "caps"); }

Use long_caps(const Problem& problem) {
  for (const CouplingRow& cap : problem.rows_of(RowKind::cap)) {
    if (cap.terms[0].end - cap.terms[0].begin > 1)
      return fmt::format("the cap on {}, which spans several periods", cap.subject);
  }
  return std::nullopt;
}

Use series(const Problem& problem) {
  return first_resource(problem, "the limits, status or prices of {} by period", [](const Resource& unit) {
    return (unit.holds_reserve() && !unit.profile.empty()) || !unit.switching.forced.empty() ||
           !unit.curves.empty() || unit.period_1_start_limit != unit.start_limit;
  });
}

Use loads(const Problem& problem) {
  return first_resource(problem, "the pmin below 0 of {}",
                        [](const Resource& unit) { return unit.pmin < 0; });
}

Use products(const Problem& problem) {
  return use_if(problem.further_columns > 0 || !problem.rows_of(RowKind::product).empty(),
                "the reserve products of reserve_products.csv");
}

Use transfers(const Problem& problem) {
  return use_if(problem.network && !problem.network->is_plain(),
                "links, islands, interfaces, or limits of lines that vary or have a price");
}

Use shortfalls(const Problem& problem) {
  const auto is_priced = [](const CouplingRow& row) { return is_reserve(row.kind) && !row.is_hard(); };
  return use_if(problem.has_any(Role::unserved) || std::ranges::any_of(problem.rows, is_priced),
                "the prices of shortfall_prices.csv");
}

Use fuel_rules(const Problem& problem) {
  if (!problem.rows_of(RowKind::least_fuel).empty()) return "a least amount of fuel (limits.csv)";
  return first_resource(
      problem, "the piecewise emissions of {}, or those of its starts", [](const Resource& unit) {
        return !unit.start_emissions.empty() ||
               std::ranges::any_of(unit.kinks, [](const Kink& kink) { return !kink.emission_rises.empty(); });
      });
}

struct Feature {
  const char* title;
  Use (*first_use)(const Problem&);
  std::array<bool, 6> is_modelled;  ///< By Method.
};

constexpr bool yes = true;
constexpr bool no = false;

// clang-format off
constexpr std::array features = {
  //                                                               lagrange dp  textbook newton curtail reciprocal
  Feature{"Non-convex curves and prohibited zones",    nonconvex_curves, {yes, no,  no,     no,    no,    no}},
  Feature{"Piecewise and start emissions, least fuel", fuel_rules,    {yes,  no,   no,     no,    no,    no}},
  Feature{"Thresholds of devices",                     thresholds,    {yes,  no,   no,     no,    no,    no}},
  Feature{"Start-up and shut-down trajectories",       trajectories,  {yes,  no,   no,     no,    no,    no}},
  Feature{"Penalty tiers",                             tiers,         {yes,  no,   no,     no,    no,    no}},
  Feature{"Cycling costs",                             cycling,       {yes,  no,   no,     no,    no,    no}},
  Feature{"Storage",                                   storage,       {yes,  no,   no,     no,    no,    no}},
  Feature{"Limits, status and prices by period",       series,        {yes,  no,   no,     no,    no,    no}},
  Feature{"Reserve products",                          products,      {yes,  no,   no,     no,    no,    no}},
  Feature{"Links, islands, interfaces, varying lines", transfers,     {yes,  no,   no,     no,    no,    no}},
  Feature{"Priced shortfalls",                         shortfalls,    {yes,  no,   no,     no,    no,    no}},
  Feature{"Loads that bid",                            loads,         {yes,  no,   no,     yes,   yes,   yes}},
  Feature{"Regulation and operating reserve",          services,      {yes,  no,   no,     no,    no,    no}},
  Feature{"Limits on the air",                         air,           {yes,  no,   no,     no,    no,    no}},
  Feature{"Scenarios",                                 scenarios,     {no,   no,   no,     no,    no,    no}},
  Feature{"A B matrix",                                loss_matrix,   {no,   yes,  yes,    yes,   yes,   yes}},
  Feature{"Contingencies",                             line_outages,  {yes,  yes,  yes,    yes,   no,    no}},
  Feature{"Line limits",                               lines,         {yes,  yes,  yes,    yes,   no,    no}},
  Feature{"Ramps between periods",                     ramps,         {yes,  no,   yes,    yes,   no,    no}},
  Feature{"Limits on the first and last output",       switch_limits, {yes,  no,   yes,    yes,   yes,   yes}},
  Feature{"Caps",                                      caps,          {yes,  yes,  yes,    yes,   yes,   no}},
  Feature{"Caps over several periods",                 long_caps,     {yes,  no,   no,     yes,   yes,   no}}};
// clang-format on

}  // namespace

std::optional<std::string> beyond(Method method, const Problem& problem) {
  for (const Feature& feature : features) {
    if (feature.is_modelled.at(static_cast<std::size_t>(method))) continue;
    if (Use use = feature.first_use(problem)) return use;
  }
  return std::nullopt;
}

std::string feature_matrix() {
  std::string text =
      "| Feature | `lagrange` | `dp` | `priority`, `paths` | `newton` | `curtail` | `--reciprocal-factors` "
      "|\n"
      "| --- | --- | --- | --- | --- | --- | --- |\n";
  for (const Feature& feature : features) {
    text += fmt::format("| {} |", feature.title);
    for (const bool is_modelled : feature.is_modelled) text += is_modelled ? " yes |" : " no |";
    text += '\n';
  }
  return text;
}

}  // namespace ecodispatch
