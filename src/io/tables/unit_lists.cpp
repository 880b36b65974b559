// The tables that give a unit several rows: offers.csv, the curves, start_costs.csv and owners.csv.
#include <fmt/format.h>

#include <cmath>
#include <map>

#include <set>

#include "io/tables/tables.hpp"
#include "io/text/words.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// Each unit that a table names, with the place of its last row.
using LastRows = std::map<std::size_t, Location>;

void check_lists(const LastRows& rows, const Case& system, std::optional<Fault> (*find_fault)(const Unit&)) {
  std::vector<Error> errors;
  for (const auto& [unit, place] : rows) {
    if (const auto fault = find_fault(system.units[unit]))
      errors.emplace_back(Location{place.file, place.row, fault->column}, fault->cause);
  }
  if (!errors.empty()) throw Error(errors);
}

/// Adds the current row, which is a point, or a block of so many MW at a price per MWh from 0 MW up.
void add_to_offer(const CsvReader& table, bool has_blocks, double pmax, std::vector<OfferPoint>& offer) {
  if (!has_blocks) return offer.push_back({table.number("power"), table.number("cost")});
  const double size = table.number("size");
  if (size <= 0) throw Error(table.where("size"), "must be above 0");
  if (offer.empty()) offer.emplace_back();
  offer.push_back({offer.back().power + size, offer.back().cost + size * table.number("price")});
  if (std::abs(offer.back().power - pmax) < 1e-12 * pmax)
    offer.back().power = pmax;  // 0.1 + 0.7 is below 0.8.
}

/// Each unit that has an offer must have one for every period, which covers its range there.
void check_offers_by_period(const std::map<std::pair<std::size_t, std::size_t>, Location>& rows,
                            const LastRows& last, const Case& system) {
  for (const auto& [i, last_row] : last) {
    const Unit& unit = system.units[i];
    const bool varies = !unit.series.offer.empty() || !unit.series.pmin.empty() || !unit.series.pmax.empty();
    for (std::size_t t = 0; varies && t < system.periods(); ++t) {
      const Location& place = rows.contains({i, t}) ? rows.at({i, t}) : last_row;
      if (const auto fault = series_fault(unit, t))
        throw Error({place.file, place.row}, fmt::format("in period {}, {}", t + 1, fault->cause));
      if (unit.offer.empty() && unit.series.offer[t].empty() && !unit.is_out(t) && is_zero(unit.cost) &&
          is_zero(unit.fuel))
        throw Error(
            {place.file, 0, "period"},
            fmt::format("{} has no offer for period {}, and none without a period", unit.name, t + 1));
    }
  }
}

}  // namespace

void read_offers(CsvReader& table, const Names& names, Calendar& calendar, Case& system) {
  table.recognise({"size", "price"});
  const bool has_blocks = table.find("size") || table.find("price");
  const std::array<std::string, 2> columns = {has_blocks ? "size" : "power", has_blocks ? "price" : "cost"};
  table.allow_only({"unit", columns[0], columns[1], "period"}, {}, period_alias);
  const std::size_t name = table.require("unit");
  for (const std::string& column : columns) (void)table.require(column);
  const std::optional<std::size_t> period = table.find("period");
  if (period) require_demand(table, system);
  LastRows last;
  std::map<std::pair<std::size_t, std::size_t>, Location> by_period;
  table.for_each_row([&] {
    const std::size_t i = unit_in_cell(table, name, names);
    Unit& unit = system.units[i];
    if (!period || table.text(*period).empty()) {
      add_to_offer(table, has_blocks, unit.pmax, unit.offer);
    } else {
      const std::size_t t =
          PeriodColumn(table, *period, calendar, calendar.counts_from_zero ? 0 : 1).period();
      if (t > 0 && calendar.first_period_only) return;
      if (t >= system.periods())
        table.fail(*period, fmt::format("the demand has only {} periods", system.periods()));
      unit.series.offer.resize(system.periods());
      add_to_offer(table, has_blocks, unit.range_in(t).max, unit.series.offer[t]);
      by_period[{i, t}] = table.where();
    }
    last[i] = table.where();
  });
  check_lists(last, system, offer_fault);
  check_offers_by_period(by_period, last, system);
}

void read_curves(CsvReader& table, const Names& names, bool has_pollutants, Case& system) {
  const std::string amount = has_pollutants ? "emission" : "fuel";
  std::vector<std::string> known = {"unit", "power", amount};
  if (has_pollutants) known.emplace_back("pollutant");
  table.allow_only(known);
  std::set<std::string> pollutants(names.pollutants().begin(), names.pollutants().end());
  LastRows rows;
  table.for_each_row([&] {
    const std::size_t i = unit_in_cell(table, table.require("unit"), names);
    Unit& unit = system.units[i];
    const std::string pollutant = has_pollutants ? lower_case(table.word("pollutant")) : "";
    if (has_pollutants && pollutants.insert(pollutant).second && pollutants.size() > most::pollutants)
      throw Error(table.where("pollutant"), "the limit is 100 pollutants");
    (has_pollutants ? unit.emissions[pollutant].curve : unit.fuel)
        .points.push_back({table.number("power"), table.number(amount)});
    rows[i] = table.where();
  });
  check_lists(rows, system, unit_fault);
  check_lists(rows, system, points_fault);
  for (Unit& unit : system.units) {
    for (const std::string& pollutant : pollutants) unit.emissions[pollutant];
  }
}

void read_start_costs(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "hours_off", "cost", "fuel"});
  const std::size_t name = table.require("unit");
  const std::size_t hours = table.require("hours_off");
  const std::size_t cost = table.require("cost");
  LastRows rows;
  table.for_each_row([&] {
    const std::size_t unit = unit_in_cell(table, name, names);
    table.set_capacity(system.units[unit].pmax);
    system.units[unit].start_tiers.push_back(
        {table.number(hours), table.number(cost), table.optional_number(table.find("fuel"))});
    rows[unit] = table.where();
  });
  check_lists(rows, system, tiers_fault);
}

void read_owners(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "company", "share"});
  const std::size_t name = table.require("unit");
  const std::size_t company = table.require("company");
  const std::size_t share = table.require("share");
  LastRows rows;
  std::map<std::size_t, std::string> listed_under;
  table.for_each_row([&] {
    const std::size_t unit = unit_in_cell(table, name, names);
    std::vector<Owner>& owners = system.units[unit].owners;
    if (!rows.contains(unit) && !owners.empty()) {
      listed_under[unit] = owners.front().company;
      owners.clear();
    }
    owners.push_back({std::string(table.text(company)), table.number(share)});
    rows[unit] = table.where();
  });
  check_lists(rows, system, owners_fault);
  for (const auto& [unit, manager] : listed_under) {
    const auto& owners = system.units[unit].owners;
    if (std::ranges::find(owners, manager, &Owner::company) == owners.end()) {
      system.warnings.push_back(fmt::format("{}: the owners of {} replace its company in units.csv, {}",
                                            rows[unit].file, system.units[unit].name, manager));
    }
  }
}

}  // namespace ecodispatch
