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
  columns["valve_scale"] = number_into([](Unit& u) -> double& { return u.valves.scale; });
  columns["valve_rate"] = number_into([](Unit& u) -> double& { return u.valves.rate; });
  columns["valve_origin"] = number_into([](Unit& u) -> std::optional<double>& { return u.valves.origin; });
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

/// Tells a spreadsheet's rows of sums from units. A name is evidence, but so are the sums in any language.
class TotalsFinder {
 public:
  enum class Finding { unit, totals, unclear };

  TotalsFinder(CsvReader& table, OtherCurves others)
      : table_(table), name_(table.require("name")), pmax_(table.require("pmax")), others_(others) {}

  Finding judge(bool has_curve) {
    const std::optional<double> pmax = table_.optional_number(pmax_);
    const Finding finding = finding_for(pmax, has_curve);
    if (finding == Finding::totals) {
      table_.leave_out_totals(name_);
      since_totals_ = 0;
    } else {
      capacity_ += pmax.value_or(0);
      since_totals_ += pmax.value_or(0);
      ++units_;
    }
    return finding;
  }

 private:
  Finding finding_for(std::optional<double> pmax, bool has_curve) {
    const std::string_view name = table_.text(name_);
    const bool has_word = begins_with_total(name);
    const bool sums_above = units_ > 0 && pmax && (is_sum(*pmax, capacity_) || is_sum(*pmax, since_totals_));
    if (has_word && sums_above) return Finding::totals;
    std::string key = spelling_key(split_heading(name).name);
    std::erase_if(key, [](char c) { return c == ':' || c == '.' || c == '*'; });
    const bool is_sum_word = is_one_of(key, "total totals sum subtotal grandtotal");
    const bool is_mean_word = is_one_of(key, "average mean avg");
    if (is_sum_word && !pmax) return Finding::totals;
    // Totals may also stand above their rows.
    const bool is_suspect =
        has_word || is_mean_word || (sums_above && units_ > 1) || (units_ == 0 && !has_curve);
    const SumMatch match = is_suspect ? table_.match_with_sums(name_).value_or(SumMatch{}) : SumMatch{};
    const bool fits = match.misses == 0 && match.rows > 1;
    if (fits && ((has_word && match.sums > 0) || (is_mean_word && match.summaries > 0)))
      return Finding::totals;
    if (is_sum_word)
      throw Error(table_.where("name"), "this looks like a row of totals; delete it, or rename the unit");
    if (fits && match.sums > 0 && (name.empty() || is_beyond_chance(match, has_curve)))
      return Finding::totals;
    if (!has_curve) return has_word || (fits && match.sums > 0) ? Finding::unclear : Finding::unit;
    if (match.sums > 1 && is_like_a_word(name))
      table_.warn(
          "name",
          fmt::format("{} is as large as all other units together; if the row is their total, delete it",
                      name));
    return Finding::unit;
  }

  static bool is_like_a_word(std::string_view name) {
    return name.size() > 2 && name.find_first_of("0123456789") == std::string_view::npos;
  }

  /// One unit may well be twice the size of two others, but then it has a cost, which is not their sum.
  [[nodiscard]] bool is_beyond_chance(const SumMatch& match, bool has_curve) const {
    if (!has_curve) return match.sums > 1 && !others_.costs && !others_.renewables;
    return match.sums >= (match.rows > 2 ? 4 : 5) && is_like_a_word(table_.text(name_));
  }

  CsvReader& table_;
  std::size_t name_;
  std::size_t pmax_;
  OtherCurves others_;
  double capacity_ = 0;
  double since_totals_ = 0;
  std::size_t units_ = 0;
};

/// Whether the row has a cell in a column cost_k or fuel_k, for k of `least` or more.
bool has_coefficient(const CsvReader& table, char least) {
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const std::string& name = table.header()[column];
    if (!table.text(column).empty() && is_curve_column(name) && name.back() >= least) return true;
  }
  return false;
}

std::string free_output_warning(const Unit& unit, const Location& place) {
  return Error(place,
               fmt::format("{} has no cost for its output, which is therefore free; if that is right, give "
                           "it a cost_1 of 0",
                           unit.name))
      .what();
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
  if (unit.valves.scale != 0 && unit.valves.rate == 0)
    warn("valve_rate", fmt::format("is 0 or missing, so the valve_scale of {} adds nothing", unit.name));
  if (unit.start_limit < unit.pmin)
    warn("start_limit", fmt::format("is below pmin: {} can never start", unit.name));
  if (unit.stop_limit < unit.pmin)
    warn("stop_limit", fmt::format("is below pmin: {} can never stop", unit.name));
}

/// Calls take(unit, row) on each row. The column `own`, if there is one, is left to that.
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
          "papers disagree on what a, b and c mean; name it cost_k or fuel_k, the coefficient of P^k, or "
          "valve_scale or valve_rate");
    }
    if (!emission_column(name, blank)) return std::string();
    if (blank.emissions.size() > most::pollutants)
      throw Error(table.where(heading), "the limit is 100 pollutants");
    return name;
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
  TotalsFinder totals(table, others);
  table.for_each_row([&] {
    if (seen.size() == most::units)
      throw Error({table.where().file}, "the table has more than 100,000 units, which is the limit");
    const TotalsFinder::Finding finding = totals.judge(has_coefficient(table, '0'));
    if (finding == TotalsFinder::Finding::totals) return;
    for (const std::size_t column : required) {
      if (table.text(column).empty() && !(column == required[1] && table.has_dash(column)))
        table.fail(column, "this required cell is empty");
    }
    Unit unit = blank;
    unit.labels = table.labels();
    table.set_capacity(table.number(required[2]));
    for (std::size_t column = 0; column < setters.size(); ++column) {
      if (!table.text(column).empty()) setters[column](unit, table, column);
    }
    require_sound(table, unit_fault(unit));
    if (!seen.insert(unit.name).second) {
      table.fail(required[0], fmt::format("an earlier unit is named '{}' too", unit.name));
    }
    warn_of_idle_cells(unit, table, others, system);
    take(std::move(unit),
         UnitRow{table.where(), has_coefficient(table, '1'), finding == TotalsFinder::Finding::unclear});
  });
  if (seen.empty()) throw Error(table.where(), "the table has no units");
}

}  // namespace

std::vector<UnitRow> read_units(CsvReader& table, OtherCurves others, Case& system) {
  std::vector<UnitRow> rows;
  read_unit_rows(table, others, nullptr, system, [&](Unit unit, UnitRow row) {
    system.units.push_back(std::move(unit));
    rows.push_back(std::move(row));
  });
  return rows;
}

void check_free_units(const std::vector<UnitRow>& rows, Case& system) {
  constexpr std::size_t most_told = 10;
  std::size_t free_units = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Unit& unit = system.units[i];
    if (rows[i].prices_output || !unit.is_thermal() || !unit.offer.empty() || !unit.fuel.points.empty() ||
        !unit.series.offer.empty() || !unit.series.cost_1.empty() || !unit.cost_segments.empty())
      continue;
    if (rows[i].may_be_totals)
      throw Error({rows[i].place.file, rows[i].place.row, "name"},
                  "this looks like a row of totals; delete it, or give the unit a cost, if only 0");
    if ((unit.pmin < unit.pmax || is_zero(unit.cost)) && ++free_units <= most_told)
      system.warnings.push_back(free_output_warning(unit, rows[i].place));
  }
  if (free_units > most_told)
    system.warnings.push_back(
        fmt::format("{} more units have no cost for their output", free_units - most_told));
}

void read_candidates(CsvReader& table, Case& system) {
  read_unit_rows(table, {}, "max_units", system, [&](Unit unit, const UnitRow& row) {
    if (!row.prices_output && unit.wind_site.empty() && unit.is_thermal())
      system.warnings.push_back(free_output_warning(unit, row.place));
    Technology& candidate = system.candidates.emplace_back(Technology{std::move(unit)});
    if (table.optional_number(table.find("max_units")))
      candidate.max_units = table.whole_number(table.require("max_units"));
    require_sound(table, candidate_fault(candidate, system));
  });
}

}  // namespace ecodispatch
