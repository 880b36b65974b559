#pragma once

#include <span>
#include <string>

#include "ecodispatch/model/expansion.hpp"
#include "ecodispatch/model/verdict.hpp"
#include "report/html/page.hpp"
#include "report/series.hpp"

namespace ecodispatch::html {

[[nodiscard]] std::string result_page(const Result& result, const Case& system, const ConcentrationMap& map);
[[nodiscard]] std::string verdict_page(const Verdict& verdict, const Case& system, const Schedule& schedule,
                                       const ConcentrationMap& map);
[[nodiscard]] std::string air_page(const AirQuality& air, const Case& system, const ConcentrationMap& map);
[[nodiscard]] std::string frontier_page(const Frontier& frontier);
[[nodiscard]] std::string expansion_page(const Expansion& expansion);

/// The output stack and the commitment chart, with any violations marked.
void add_schedule_charts(Page& page, const Case& system, const Schedule& schedule,
                         const std::vector<Totals>& units, const std::vector<double>& demand,
                         std::span<const Violation> violations = {});
/// A chart for each kind.
void add_shortfall_charts(Page& page, const std::vector<PricedShortfall>& shortfalls);
/// Those of congestion, links and interfaces, reserves and storage that the result has.
void add_system_charts(Page& page, const Result& result, const Case& system);
/// The map, and each region's intensity.
void add_air_charts(Page& page, const AirQuality& air, const Case& system, const ConcentrationMap& map);

}  // namespace ecodispatch::html
