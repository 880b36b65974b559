#include "ecodispatch/study/scenarios.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "ecodispatch/wind/sampling.hpp"
#include "io/text/text_file.hpp"
#include "io/write_case.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

/// In MW. Units at one site share their draws. Empty for a unit that is not drawn.
Samples samples_of(const Case& system, const Unit& unit, const ScenarioOptions& options) {
  if (unit.availability.empty()) return {};
  const std::string& stream = unit.wind_site.empty() ? unit.name : unit.wind_site;
  if (options.deviation) {
    return sample_forecast(column_of<double>(unit.availability, &OutputRange::max), *options.deviation,
                           unit.pmax, options.count, options.seed, stream);
  }
  if (unit.wind_site.empty() || !system.wind_sites.at(unit.wind_site).climate) return {};
  Samples samples = sample_climate(*system.wind_sites.at(unit.wind_site).climate, options.count,
                                   system.periods(), options.seed, stream);
  for (std::vector<double>& sample : samples) {
    for (double& output : sample) output *= unit.pmax;
  }
  return samples;
}

}  // namespace

std::vector<Scenario> draw_scenarios(const Case& system, const ScenarioOptions& options) {
  validate_study(system, 0);
  if (std::ranges::any_of(system.scenarios,
                          [](const Scenario& each) { return each.probability.has_value(); }))
    throw Error(
        "the case has outcomes already, of which one may stand in for its forecast; draw from the case "
        "without them");
  if (options.keep == 0 || options.count == 0 || options.count > 5000)
    throw Error("draw at most 5,000 scenarios, and keep at least one");
  std::vector<Scenario> drawn(options.count);
  Samples joined(options.count);
  for (const Unit& unit : system.units) {
    const Samples samples = samples_of(system, unit, options);
    for (std::size_t n = 0; n < samples.size(); ++n) {
      drawn[n].available[unit.name] = samples[n];
      joined[n].insert(joined[n].end(), samples[n].begin(), samples[n].end());
    }
  }
  if (joined.front().empty()) {
    throw Error(options.deviation ? "the case has no renewables to draw scenarios of"
                                  : "no unit has a site in wind_sites.csv to draw from; give a deviation to "
                                    "draw around the forecast");
  }
  const Reduction reduction =
      reduce_scenarios(joined, std::min(options.keep, options.count), {}, options.threads);
  std::vector<Scenario> kept;
  for (std::size_t k = 0; k < reduction.kept.size(); ++k) {
    Scenario& scenario = kept.emplace_back(std::move(drawn[reduction.kept[k]]));
    scenario.name = fmt::format("synthetic-{}", k + 1);
    scenario.minutes = options.minutes;
    if (!options.minutes) scenario.probability = std::min(reduction.probabilities[k], 1.0);
    require_no_fault("the scenarios", scenario_fault(scenario));
  }
  return kept;
}

void save_scenarios(const std::filesystem::path& folder, const std::vector<Scenario>& scenarios) {
  write_whole_folder(folder, [&](const std::filesystem::path& draft) { write_scenarios(draft, scenarios); });
}

}  // namespace ecodispatch
