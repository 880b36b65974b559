#include <fmt/format.h>

#include <cmath>

#include "io/tables/tables.hpp"

namespace ecodispatch {
namespace {

/// A cap is a sum, so one that is stated per day must cover a day.
void require_stated_span(CsvReader& table, const Cap& cap, const Case& system) {
  const double hours =
      static_cast<double>(cap.last.value_or(system.periods()) + 1 - cap.first) * system.period_hours;
  for (const char* name : {"cap", "least"}) {
    const std::optional<std::size_t> column = table.find(name);
    const double stated = column && !table.text(*column).empty() ? table.conversion(*column).per_hours : 0;
    if (stated != 0 && std::abs(stated - hours) > 1e-9 * hours) {
      table.fail(*column,
                 fmt::format("the column is in {}, but the row limits the sum over {:g} hours; give that "
                             "sum, or a row with first and last for each stretch",
                             table.unit(*column), hours));
    }
  }
}

}  // namespace

void read_goal(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"minimize"});
  table.only_row([&] {
    system.minimize = lower_case(table.word("minimize"));
    if (system.minimize != "cost" && system.minimize != "fuel" && !names.pollutant(system.minimize))
      throw Error(table.where("minimize"), names.no_such_pollutant(system.minimize));
  });
}

void read_limits(CsvReader& table, const Names& names, Calendar& calendar, Case& system) {
  table.allow_only({"pollutant", "cap", "units", "first", "last", "least"});
  const std::size_t pollutant = table.require("pollutant");
  const auto amount = table.find("least") ? table.find("cap") : table.require("cap");
  const auto units = table.find("units");
  const auto first = table.find("first");
  const auto last = table.find("last");
  const auto has = [&](std::size_t number) {
    return (first && table.has_number(*first, static_cast<double>(number))) ||
           (last && table.has_number(*last, static_cast<double>(number)));
  };
  const bool from_zero = calendar.counts_from_zero && has(0);
  const bool is_unclear = calendar.counts_from_zero && !from_zero && !has(system.periods());
  const auto period_in = [&](std::optional<std::size_t> column) -> std::optional<std::size_t> {
    if (!column || table.text(*column).empty()) return std::nullopt;
    if (is_unclear)
      table.fail(*column,
                 "the demand counts its periods from 0, so this may count from 0 or from 1; count from 1 in "
                 "both tables");
    if (!calendar.start && parse_timestamp(table.text(*column)))
      table.fail(*column, "a timestamp needs timestamps in the demand; give the period's number");
    return PeriodColumn(table, *column, calendar, from_zero ? 0 : 1).period() + 1;
  };
  table.for_each_row(
      [&] {
        Cap cap{lower_case(table.text(pollutant)), table.optional_number(amount).value_or(unlimited)};
        if (units) cap.units = split_names(table.text(*units), names.unit(table.text(*units)).has_value());
        cap.least = table.number_or("least", -unlimited);
        cap.first = period_in(first).value_or(1);
        cap.last = period_in(last);
        require_sound(table, cap_fault(cap, names, system.periods()));
        require_stated_span(table, cap, system);
        system.caps.push_back(std::move(cap));
      },
      true);
}

}  // namespace ecodispatch
