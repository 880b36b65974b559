#include "ecodispatch/study/air.hpp"

#include <algorithm>

#include "air/sources.hpp"
#include "check/rules.hpp"
#include "ecodispatch/model/error.hpp"
#include "io/csv/csv_writer.hpp"
#include "model/columns.hpp"
#include "study/prepare.hpp"
#include "study/submission.hpp"

namespace ecodispatch {
namespace {

void require_air(const Case& system, int threads) {
  validate_study(system, threads);
  if (!system.air)
    throw Error("the case has no air: add air.csv, stacks.csv, weather.csv, regions.csv and background.csv");
}

}  // namespace

AirQuality air_quality(const Case& system, const Submission& submission, int threads) {
  require_air(system, threads);
  const VerifyTolerances tolerances;
  Submitted submitted = schedule_of(system, submission, tolerances);
  AirQuality quality =
      checker::check_air(system, submitted.schedule, AirSources(system).weights(system, threads),
                         tolerances.rules, submitted.violations);
  quality.note = system.note;
  quality.warnings = system.warnings;
  return quality;
}

MapGrid map_grid_for(const Case& system, std::size_t points) {
  require_air(system, 0);
  std::vector<Place> places = column_of<Place>(AirSources(system).stacks, &Stack::place);
  for (const Region& region : system.air->regions) places.push_back(region.place);
  if (places.empty()) places.emplace_back();
  const auto [west, east] = std::ranges::minmax(places, {}, &Place::x);
  const auto [south, north] = std::ranges::minmax(places, {}, &Place::y);
  const Place middle{(west.x + east.x) / 2, (south.y + north.y) / 2};
  const double half = std::max(east.x - west.x, north.y - south.y) / 2 + 10;
  return {{middle.x - half, middle.y - half}, {middle.x + half, middle.y + half}, points, points};
}

ConcentrationMap concentration_map(const Case& system, const Submission& submission, const MapGrid& grid,
                                   int threads) {
  require_air(system, threads);
  const VerifyTolerances tolerances;
  const Grid<double> emitted = checker::stack_emissions(
      system, schedule_of(system, submission, tolerances).schedule, tolerances.rules.power);
  return concentration_map(AirSources(system).stacks, emitted, grid, system.air->dispersion,
                           system.period_hours, threads);
}

void save_map(const std::filesystem::path& file, const ConcentrationMap& map) {
  std::vector<Place> places;
  places.reserve(map.added.units());
  for (std::size_t k = 0; k < map.added.units(); ++k)
    places.push_back(map.grid.at(k % map.grid.columns, k / map.grid.columns));
  CsvWriter table;
  table.add("x", numbers_of(places, &Place::x));
  table.add("y", numbers_of(places, &Place::y));
  for (std::size_t t = 0; t < map.added.periods(); ++t)
    table.add(std::to_string(t + 1), std::vector<double>(map.added.row(t).begin(), map.added.row(t).end()));
  table.save(file);
}

}  // namespace ecodispatch
