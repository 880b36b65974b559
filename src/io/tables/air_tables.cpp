// air.csv, stacks.csv, weather.csv, regions.csv and background.csv.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "ecodispatch/model/air.hpp"
#include "io/tables/tables.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

Stability stability_in_row(const CsvReader& table, double speed) {
  if (const auto column = table.find("stability"); column && !table.text(*column).empty()) {
    const std::string letter = lower_case(table.text(*column));
    if (letter.size() != 1 || letter[0] < 'a' || letter[0] > 'f')
      table.fail(*column, "must be one of the letters A to F");
    return static_cast<Stability>(letter[0] - 'a');
  }
  if (!table.find("cloud"))
    throw Error(table.where("stability"), "give a class, or cloud, low_cloud and sun_altitude");
  const double cloud = table.number("cloud");
  const double low_cloud = table.number("low_cloud");
  if (!(0 <= low_cloud && low_cloud <= cloud && cloud <= 10))
    throw Error(table.where("cloud"),
                "clouds are in tenths of the sky, from 0 to 10, and the low ones are part of all");
  if (std::abs(table.number("sun_altitude")) > 90)
    throw Error(table.where("sun_altitude"), "must be from -90 to 90 degrees");
  return stability_of(speed, cloud, low_cloud, table.number("sun_altitude"));
}

}  // namespace

void read_air(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"pollutant", "terrain", "kilograms", "releases_per_hour", "samples_per_hour",
                    "follow_hours", "negligible"});
  table.only_row([&] {
    Air& air = system.air.emplace(Air{lower_case(table.word("pollutant"))});
    if (!names.pollutant(air.pollutant))
      throw Error(table.where("pollutant"), names.no_such_pollutant(air.pollutant));
    const std::string terrain = lower_case(table.word("terrain"));
    if (terrain != "urban" && terrain != "rural")
      throw Error(table.where("terrain"), "must be urban or rural");
    const auto count_or = [&](const char* column, std::size_t usual) {
      return table.optional_number(table.find(column)) ? table.whole_number(table.require(column)) : usual;
    };
    const Dispersion usual;
    air.dispersion = {terrain == "urban" ? Terrain::urban : Terrain::rural,
                      table.number("kilograms"),
                      count_or("releases_per_hour", usual.releases_per_hour),
                      count_or("samples_per_hour", usual.samples_per_hour),
                      table.number_or("follow_hours", usual.follow_hours),
                      table.number_or("negligible", usual.negligible)};
    require_sound(table, dispersion_fault(air.dispersion));
  });
}

void read_stacks(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "x", "y", "height"});
  table.for_each_row([&] {
    Unit& unit = system.units[unit_in_cell(table, table.require("unit"), names)];
    if (unit.stack) throw Error(table.where("unit"), "an earlier row has this unit too");
    unit.stack = {{table.number("x"), table.number("y")},
                  table.number("height"),
                  std::vector<Weather>(system.periods())};
    require_sound(table, stack_fault(*unit.stack));
  });
}

void read_weather(CsvReader& table, Calendar& calendar, Case& system) {
  table.allow_only(
      {"period", "unit", "speed", "direction", "stability", "cloud", "low_cloud", "sun_altitude"}, {},
      period_alias);
  std::vector<Unit*> units;
  for (Unit& unit : system.units) {
    if (unit.stack) units.push_back(&unit);
  }
  const auto weather_in_row = [&] {
    const Weather weather{table.number("speed"), table.number("direction"),
                          stability_in_row(table, table.number("speed"))};
    require_sound(table, weather_fault(weather));
    return weather;
  };
  if (table.find("unit")) {
    return read_named_periods(
        table, {"unit", column_of<std::string>(units, &Unit::name)}, calendar, system,
        [&](std::size_t k, std::size_t t) { units[k]->stack->weather[t] = weather_in_row(); });
  }
  read_periods(table, calendar, system, [&](std::size_t t) {
    const Weather weather = weather_in_row();
    for (Unit* unit : units) unit->stack->weather[t] = weather;
  });
}

void read_regions(CsvReader& table, Case& system) {
  table.allow_only({"region", "x", "y", "population", "expected", "penalty", "penalty_per_person"});
  std::vector<Region>& regions = system.air->regions;
  std::set<std::string> seen;
  table.for_each_row([&] {
    Region region{.name = table.word("region"),
                  .place = {table.number("x"), table.number("y")},
                  .population = table.number_or("population", 0),
                  .expected = table.optional_number(table.find("expected")),
                  .penalty = table.optional_number(table.find("penalty"))};
    require_sound(table, amounts_fault({{"penalty", region.penalty.value_or(0)},
                                        {"penalty_per_person", table.number_or("penalty_per_person", 0)}}));
    if (const auto per_person = table.optional_number(table.find("penalty_per_person")))
      region.penalty = region.penalty.value_or(0) + *per_person * table.number("population");
    require_sound(table, region_fault(region));
    if (!seen.insert(region.name).second)
      throw Error(table.where("region"), "an earlier row has this region too");
    regions.push_back(std::move(region));
  });
}

void read_background(CsvReader& table, Calendar& calendar, Case& system) {
  table.allow_only(
      {"period", "region", "background", "threshold", "capacity", "area", "speed", "mixing_height"}, {},
      period_alias);
  std::vector<Region>& regions = system.air->regions;

  const auto positive = [&](const char* column) {
    if (table.number(column) <= 0) throw Error(table.where(column), "must be above 0");
    return table.number(column);
  };
  const auto read_row = [&](std::size_t k, std::size_t t) {
    regions[k].background.resize(system.periods());
    regions[k].threshold.resize(system.periods());
    if ((regions[k].background[t] = table.number("background")) < 0)
      throw Error(table.where("background"), "must be 0 or more");
    const bool is_given = table.optional_number(table.find("threshold")) || !table.find("capacity");
    if (is_given && table.optional_number(table.find("capacity")))
      throw Error(table.where("capacity"), "the row has a threshold too; keep one");
    regions[k].threshold[t] = is_given ? positive("threshold")
                                       : a_value_threshold(positive("capacity"), positive("area"),
                                                           positive("speed"), positive("mixing_height"));
  };
  read_named_periods(table, {"region", column_of<std::string>(regions, &Region::name)}, calendar, system,
                     read_row);
}

}  // namespace ecodispatch
