// wind_sites.csv, samples.csv and reserve_rule.csv.
#include <fmt/format.h>

#include "io/tables.hpp"

namespace ecodispatch {

void read_wind_sites(CsvReader& table, Case& system) {
  table.allow_only({"site", "weibull_scale", "weibull_shape", "cut_in", "rated_speed", "cut_out"});
  const std::size_t name = table.require("site");
  const auto number = [&](const char* column) { return table.number(table.require(column)); };
  while (table.next()) {
    WindSite& site = system.wind_sites[std::string(table.text(name))];
    if (site.climate) table.fail(name, "an earlier row has this site too");
    site.climate = {number("weibull_scale"), number("weibull_shape"), number("cut_in"), number("rated_speed"),
                    table.optional_number(table.find("cut_out")).value_or(unlimited)};
    require_sound(table, climate_fault(*site.climate));
    if (!site.output.empty()) continue;
    site.output = site.climate->draw(system.periods(), 1, table.text(name));
    system.warnings.push_back(
        fmt::format("the wind of {} is synthetic: wind.csv has none, so it is drawn from wind_sites.csv",
                    table.text(name)));
  }
}

void read_samples(CsvReader& table, Case& system) {
  table.allow_only({"first", "last", "weight"});
  std::size_t last = 0;
  while (table.next()) {
    const Sample& sample = system.samples.emplace_back(Sample{table.whole_number(table.require("first")),
                                                              table.whole_number(table.require("last")),
                                                              table.number(table.require("weight"))});
    require_sound(table, sample_fault(sample, last, system.periods()));
    last = sample.last;
  }
  if (last != system.periods())
    throw Error(table.where("last"),
                fmt::format("the samples end with period {}, but the demand has {}", last, system.periods()));
}

void read_reserve_rule(CsvReader& table, Case& system) {
  table.allow_only({"per_demand", "per_wind", "price", "allow_shortfall"});
  if (!table.next()) throw Error(table.where(), "the table needs one row");
  const auto number = [&](const char* column) {
    return table.optional_number(table.find(column)).value_or(0);
  };
  system.reserve_rule = {number("per_demand"), number("per_wind"), number("price"),
                         number("allow_shortfall") != 0 && table.flag(table.require("allow_shortfall"))};
  require_sound(table, reserve_rule_fault(*system.reserve_rule, system));
  if (table.next()) throw Error(table.where(), "the table must have only one row");
}

}  // namespace ecodispatch
