#include "io/tables/series_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "io/tables/contingency_tables.hpp"
#include "io/tables/tables.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

/// What a column fills.
struct Target {
  std::vector<double>* series;
  double usual;
  std::function<std::optional<Fault>(std::size_t)> fault_in{};
};

using Targets = std::multimap<std::string, Target>;

void read_columns(CsvReader& table, const Targets& targets, const std::string& what, Calendar& calendar,
                  const Case& system) {
  std::vector<std::string> known =
      column_of<std::string>(targets, [](const auto& entry) { return entry.first; });
  known.emplace_back("period");
  table.allow_only(known, fmt::format("there is no {} of this name", what), period_alias);
  std::vector<std::pair<std::size_t, const Target*>> columns;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (column == table.require("period")) continue;
    if (targets.count(table.header()[column]) > 1)
      table.fail(column,
                 fmt::format("more than one {} has this name; give each its own in the column name", what));
    columns.emplace_back(column, &targets.find(table.header()[column])->second);
  }
  // Nothing is sized in advance, since a short table may name many columns for a long horizon.
  for (const auto& column : columns) column.second->series->clear();
  read_periods(table, calendar, system, [&](std::size_t t) {
    for (const auto& [column, target] : columns) {
      target->series->resize(t + 1, target->usual);
      target->series->back() = table.optional_number(column).value_or(target->usual);
    }
    for (const auto& [column, target] : columns) {
      if (const auto fault = target->fault_in ? target->fault_in(t) : std::nullopt)
        table.fail(column, fault->cause);
    }
  });
}

template <typename Path>
void add_flow_target(Targets& targets, std::string name, Path& path,
                     std::vector<double> FlowSeries::*series) {
  const double usual = series == &FlowSeries::limit      ? path.limit
                       : series == &FlowSeries::min_flow ? path.min_flow
                                                         : path.max_flow;
  targets.emplace(std::move(name),
                  Target{&(path.series.*series), usual, [&path](std::size_t t) -> std::optional<Fault> {
                           if (allowed_in(path, t).min <= allowed_in(path, t).max) return std::nullopt;
                           return Fault{"", "with its other limits, this leaves it no flow"};
                         }});
}

/// Other tools state the availability as a share, or as 1 for a unit that is whole.
bool seems_in_shares(const Unit& unit) {
  const auto is_share = [](double pmax) { return pmax > 0 && pmax <= 1; };
  return unit.pmax >= 10 && std::ranges::any_of(unit.series.pmax, is_share) &&
         std::ranges::max(unit.series.pmax) <= 1;
}

}  // namespace

void read_unit_series(CsvReader& table, const UnitSeriesTable& kind, Calendar& calendar, Case& system) {
  Targets targets;
  for (Unit& unit : system.units)
    targets.emplace(unit.name, Target{&(unit.series.*kind.series), kind.usual(unit),
                                      [&unit](std::size_t t) { return series_fault(unit, t); }});
  const bool has_links = kind.series == &UnitSeries::cost_1 && !system.links.empty();
  for (std::size_t k = 0; has_links && k < system.links.size(); ++k)
    targets.emplace(system.links[k].name, Target{&system.links[k].costs, system.links[k].cost});
  read_columns(table, targets, has_links ? "unit or link" : "unit", calendar, system);
  for (const Unit& unit : system.units) {
    if (kind.series == &UnitSeries::fuel_price && !unit.series.fuel_price.empty() && is_zero(unit.fuel))
      table.warn(unit.name, "the unit has no fuel curve, so this prices only its starts");
    if (kind.series == &UnitSeries::pmax && seems_in_shares(unit))
      table.warn(unit.name, "these are MW, but they look like shares of pmax");
  }
}

void read_flow_series(CsvReader& table, std::vector<double> FlowSeries::*series, Calendar& calendar,
                      Case& system) {
  Targets targets;
  for (Line& line : system.lines) add_flow_target(targets, describe(line), line, series);
  for (Link& link : system.links) add_flow_target(targets, link.name, link, series);
  for (Interface& interface : system.interfaces) add_flow_target(targets, interface.name, interface, series);
  read_columns(table, targets, "line, link or interface", calendar, system);
}

void read_emergency_limits(CsvReader& table, Calendar& calendar, Case& system) {
  Targets targets;
  for (Line& line : system.lines) {
    targets.emplace(describe(line), Target{&line.emergency_limits, NAN, [&line](std::size_t t) {
                                             return line.emergency_limits[t] < 0
                                                        ? std::optional(Fault{"", "must be 0 or more"})
                                                        : std::nullopt;
                                           }});
  }
  read_columns(table, targets, "line", calendar, system);
  for (Line& line : system.lines) {
    std::vector<double> limits = std::exchange(line.emergency_limits, {});
    for (std::size_t t = 0; t < limits.size(); ++t)
      limits[t] = std::isnan(limits[t]) ? line.emergency_limit_in(t) : emergency_limit_from(limits[t]);
    line.emergency_limits = std::move(limits);
  }
}

void read_reserve_requirements(CsvReader& table, Calendar& calendar, Case& system) {
  Targets targets;
  for (ReserveProduct& product : system.reserve_products) {
    targets.emplace(product.name,
                    Target{&product.requirement, product.requirement.empty() ? 0 : product.requirement[0],
                           [&product](std::size_t t) {
                             return amounts_fault({{"", product.requirement[t]}});
                           }});
  }
  read_columns(table, targets, "product in reserve_products.csv", calendar, system);
}

void read_forced_status(CsvReader& table, const Names& names, Calendar& calendar, Case& system) {
  allow_only_units(table, {"period"}, system);
  const std::size_t period = table.require("period");
  read_periods(table, calendar, system, [&](std::size_t t) {
    for (std::size_t column = 0; column < table.header().size(); ++column) {
      if (column == period) continue;
      auto& status = system.units[*names.unit(table.header()[column])].series.status;
      status.resize(t + 1);
      if (!table.text(column).empty()) status[t] = table.flag(column);
    }
  });
}

}  // namespace ecodispatch
