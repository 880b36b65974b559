// wind_sites.csv, samples.csv and reserve_rule.csv.
#include <fmt/format.h>

#include "io/tables/tables.hpp"
#include "model/limits.hpp"

namespace ecodispatch {

void read_wind_sites(CsvReader& table, Case& system) {
  table.allow_only({"site", "weibull_scale", "weibull_shape", "cut_in", "rated_speed", "cut_out"});
  const std::size_t name = table.require("site");
  const auto number = [&](const char* column) { return table.number(table.require(column)); };
  table.for_each_row([&] {
    WindSite& site = system.wind_sites[std::string(table.text(name))];
    if (system.wind_sites.size() * system.periods() > most::unit_periods)
      throw Error({table.where().file},
                  "the sites times the periods are more than 100 million, which is the limit");
    if (site.climate) table.fail(name, "an earlier row has this site too");
    site.climate = {number("weibull_scale"), number("weibull_shape"), number("cut_in"), number("rated_speed"),
                    table.optional_number(table.find("cut_out")).value_or(unlimited)};
    require_sound(table, climate_fault(*site.climate));
    if (!site.output.empty()) return;
    site.output = site.climate->draw(system.periods(), 1, table.text(name));
    system.warnings.push_back(
        fmt::format("the wind of {} is synthetic: wind.csv has none, so it is drawn from wind_sites.csv",
                    table.text(name)));
  });
}

void read_samples(CsvReader& table, Case& system) {
  table.allow_only({"first", "last", "weight"});
  std::size_t last = 0;
  table.for_each_row([&] {
    const Sample& sample = system.samples.emplace_back(Sample{table.whole_number(table.require("first")),
                                                              table.whole_number(table.require("last")),
                                                              table.number(table.require("weight"))});
    require_sound(table, sample_fault(sample, last, system.periods()));
    last = sample.last;
  });
  if (last != system.periods())
    throw Error(table.where("last"),
                fmt::format("the samples end with period {}, but the demand has {}", last, system.periods()));
}

void read_reserve_rule(CsvReader& table, Case& system) {
  table.allow_only({"per_demand", "per_wind", "price", "allow_shortfall"});
  table.only_row([&] {
    const auto number = [&](const char* column) {
      return table.optional_number(table.find(column)).value_or(0);
    };
    const auto shortfall = table.find("allow_shortfall");
    system.reserve_rule = {number("per_demand"), number("per_wind"), number("price"),
                           shortfall && !table.text(*shortfall).empty() && table.flag(*shortfall)};
    require_sound(table, reserve_rule_fault(*system.reserve_rule, system));
  });
}

}  // namespace ecodispatch
