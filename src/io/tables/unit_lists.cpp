// The tables that give a unit several rows: offers.csv, start_costs.csv and owners.csv.
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "io/tables/tables.hpp"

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

/// Reads rows of a unit, the column `argument` and a cost.
template <typename Point>
LastRows read_points(CsvReader& table, std::string_view argument, std::vector<Point> Unit::*list,
                     const Names& names, Case& system) {
  table.allow_only({"unit", std::string(argument), "cost"});
  const std::size_t name = table.require("unit");
  const std::size_t at = table.require(argument);
  const std::size_t cost = table.require("cost");
  LastRows rows;
  table.for_each_row([&] {
    const std::size_t unit = unit_in_cell(table, name, names);
    (system.units[unit].*list).push_back({table.number(at), table.number(cost)});
    rows[unit] = table.where();
  });
  return rows;
}

/// Blocks of so many MW at a price per MWh, from 0 MW up.
LastRows read_blocks(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "size", "price"});
  LastRows rows;
  table.for_each_row([&] {
    const std::size_t unit = unit_in_cell(table, table.require("unit"), names);
    const double size = table.number("size");
    if (size <= 0) throw Error(table.where("size"), "must be above 0");
    std::vector<OfferPoint>& offer = system.units[unit].offer;
    if (offer.empty()) offer.emplace_back();
    offer.push_back({offer.back().power + size, offer.back().cost + size * table.number("price")});
    const double pmax = system.units[unit].pmax;
    if (std::abs(offer.back().power - pmax) < 1e-12 * pmax)
      offer.back().power = pmax;  // 0.1 + 0.7 is below 0.8.
    rows[unit] = table.where();
  });
  return rows;
}

}  // namespace

void read_offers(CsvReader& table, const Names& names, Case& system) {
  table.recognise({"size", "price"});
  const bool has_blocks = table.find("size") || table.find("price");
  check_lists(has_blocks ? read_blocks(table, names, system)
                         : read_points(table, "power", &Unit::offer, names, system),
              system, offer_fault);
}

void read_start_costs(CsvReader& table, const Names& names, Case& system) {
  check_lists(read_points(table, "hours_off", &Unit::start_tiers, names, system), system, tiers_fault);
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
