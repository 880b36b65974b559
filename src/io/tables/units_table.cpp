#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <unordered_set>

#include "io/tables/tables.hpp"
#include "io/tables/unit_fields.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// Stores the current row's cell, which is not empty, in a unit.
using Setter = std::function<void(Unit&, const CsvReader&, std::size_t column)>;

template <typename Field>
Setter number_into(const Field& field) {
  return [field](Unit& unit, const CsvReader& table, std::size_t column) {
    std::invoke(field, unit) = table.number(column);
  };
}

Setter text_into(std::string Unit::*field) {
  return
      [field](Unit& unit, const CsvReader& table, std::size_t column) { unit.*field = table.text(column); };
}

std::map<std::string, Setter> fixed_columns() {
  std::map<std::string, Setter> columns;
  for (const auto& [column, member] : text_fields) columns[column] = text_into(member);
  for (const auto& [column, member] : number_fields) columns[column] = number_into(member);
  for (const auto& [column, member] : optional_fields) columns[column] = number_into(member);
  for (const UnitField<bool>& field : flag_fields) {
    columns[field.column] = [field](Unit& unit, const CsvReader& table, std::size_t column) {
      unit.*field.member = table.flag(column);
    };
  }
  columns["company"] = [](Unit& unit, const CsvReader& table, std::size_t column) {
    unit.owners = {{std::string(table.text(column)), 1}};
  };
  for (std::size_t k = 0; k < 4; ++k) {
    columns[fmt::format("cost_{}", k)] =
        number_into([k](Unit& u) -> double& { return u.cost.polynomial.at(k); });
    columns[fmt::format("fuel_{}", k)] =
        number_into([k](Unit& u) -> double& { return u.fuel.polynomial.at(k); });
  }
  return columns;
}

/// The setter of a column emit_X_..., whose X is added to `blank`; empty for any other column.
Setter emission_column(std::string_view name, Unit& blank) {
  constexpr std::string_view prefix = "emit_";
  if (!name.starts_with(prefix)) return {};
  name.remove_prefix(prefix.size());
  for (std::size_t k = 0; k < emission_suffixes.size(); ++k) {
    if (!name.ends_with(emission_suffixes.at(k))) continue;
    const std::string pollutant(name.substr(0, name.size() - emission_suffixes.at(k).size()));
    blank.emissions[pollutant];
    return number_into(
        [pollutant, k](Unit& unit) -> double& { return emission_field(unit.emissions[pollutant], k); });
  }
  return {};
}

bool is_curve_column(std::string_view name) {
  return name.size() == 6 && (name.starts_with("cost_") || name.starts_with("fuel_"));
}

/// A spreadsheet's row of sums. Any other row of such a name is refused, since it may be one too.
bool is_row_of_totals(CsvReader& table, double capacity) {
  const std::string name = spelling_key(table.word("name"));
  if (name != "total" && name != "totals" && name != "sum" && name != "subtotal" && name != "grandtotal")
    return false;
  if (std::abs(table.number_or("pmax", capacity) - capacity) > 1e-6 * capacity)
    throw Error(table.where("name"), "this looks like a row of totals; delete it, or rename the unit");
  table.warn("name", "the row is taken for the table's totals, and left out");
  return true;
}

/// Cells that are legal but have no effect as they stand.
void warn_of_idle_cells(const Unit& unit, const CsvReader& table, OtherCurves others, Case& system) {
  const auto warn = [&](std::string_view column, const std::string& cause) {
    system.warnings.emplace_back(Error(table.where(column), cause).what());
  };
  if (!is_zero(unit.fuel) && unit.fuel_price == 0 && is_zero(unit.cost) && !others.fuel) {
    warn("fuel_price", fmt::format("the fuel of {} has no price, so it costs nothing", unit.name));
  }
  for (const auto& [pollutant, emission] : unit.emissions) {
    if (emission.standard < unlimited && !emits(unit, pollutant))
      warn("emit_" + pollutant + "_standard", fmt::format("{} emits no {}", unit.name, pollutant));
    if (emission.per_fuel != 0 && is_zero(unit.fuel) && !others.fuel) {
      warn("emit_" + pollutant + "_per_fuel",
           fmt::format("{} has no fuel curve, so this emits nothing", unit.name));
    }
  }
  if (unit.start_limit < unit.pmin)
    warn("start_limit", fmt::format("is below pmin: {} can never start", unit.name));
  if (unit.stop_limit < unit.pmin)
    warn("stop_limit", fmt::format("is below pmin: {} can never stop", unit.name));
}

/// Calls take(unit) on each row. The column `own`, if there is one, is left to that.
template <typename Take>
void read_unit_rows(CsvReader& table, OtherCurves others, const char* own, Case& system, Take take) {
  auto known = fixed_columns();
  if (own != nullptr) known[own] = [](Unit& /*unit*/, const CsvReader& /*table*/, std::size_t /*column*/) {};
  Unit blank;
  const auto other_name = [&](std::string_view heading) {
    std::string name = lower_case(heading);
    std::ranges::replace(name, ' ', '_');
    if (name.size() == 1 && name >= "a" && name <= "f") {
      throw Error(
          table.where(heading),
          "papers disagree on what a, b and c mean; name it cost_k or fuel_k, the coefficient of P^k");
    }
    if (blank.emissions.size() > most::pollutants)
      throw Error(table.where(heading), "the limit is 100 pollutants");
    return emission_column(name, blank) ? name : "";
  };
  table.allow_only(column_of<std::string>(known, [](const auto& entry) { return entry.first; }),
                   "unknown column of units.csv", other_name);
  const auto setters = column_of<Setter>(table.header(), [&](const std::string& name) {
    return known.contains(name) ? known[name] : emission_column(name, blank);
  });
  const std::array required = {table.require("name"), table.require("pmin"), table.require("pmax")};
  if (!others.costs && std::ranges::none_of(table.header(), is_curve_column)) {
    throw Error(table.where("cost_1"),
                "units need a cost curve (cost_k), a fuel curve (fuel_k) or offers.csv");
  }

  std::unordered_set<std::string> seen;
  double capacity = 0;
  table.for_each_row([&] {
    if (seen.size() == most::units)
      throw Error({table.where().file}, "the table has more than 100,000 units, which is the limit");
    if (is_row_of_totals(table, capacity)) return;
    for (const std::size_t column : required) {
      if (table.text(column).empty()) table.fail(column, "this required cell is empty");
    }
    Unit unit = blank;
    for (std::size_t column = 0; column < setters.size(); ++column) {
      if (!table.text(column).empty()) setters[column](unit, table, column);
    }
    capacity += unit.pmax;
    require_sound(table, unit_fault(unit));
    if (!seen.insert(unit.name).second) {
      table.fail(required[0], fmt::format("an earlier unit is named '{}' too", unit.name));
    }
    warn_of_idle_cells(unit, table, others, system);
    take(std::move(unit));
  });
  if (seen.empty()) throw Error(table.where(), "the table has no units");
}

}  // namespace

std::vector<Location> read_units(CsvReader& table, OtherCurves others, Case& system) {
  std::vector<Location> places;
  read_unit_rows(table, others, nullptr, system, [&](Unit unit) {
    system.units.push_back(std::move(unit));
    places.push_back(table.where());
  });
  return places;
}

void read_candidates(CsvReader& table, Case& system) {
  read_unit_rows(table, {}, "max_units", system, [&](Unit unit) {
    Technology& candidate = system.candidates.emplace_back(Technology{std::move(unit)});
    if (table.optional_number(table.find("max_units")))
      candidate.max_units = table.whole_number(table.require("max_units"));
    require_sound(table, candidate_fault(candidate, system));
  });
}

}  // namespace ecodispatch
