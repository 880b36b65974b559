#include "report/actions_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>

#include "report/table.hpp"

namespace ecodispatch {
namespace {

std::span<const double> series_named(const NamedSeries& all, const std::string& name) {
  const auto found = all.find(name);
  return found == all.end() ? std::span<const double>{} : found->second;
}

void write_mean_awards(std::ostream& out, const Result& result) {
  const auto& awards = result.schedule.actions.awards;
  auto holders = column_of<std::string>(result.units, &Totals::name);
  std::erase_if(holders, [&](const std::string& unit) {
    return std::ranges::none_of(awards, [&](const auto& product) {
      return periods_above_zero(series_named(product.second, unit)) > 0;
    });
  });
  if (holders.empty()) return;
  Table table;
  table.add_text("Mean MW awarded to", holders);
  for (const auto& product : awards) {
    table.add_formatted(product.first, column_of<std::string>(holders, [&](const std::string& unit) {
                          const auto held = series_named(product.second, unit);
                          return periods_above_zero(held) > 0 ? grouped(mean_of(held), 2) : "-";
                        }));
  }
  table.write(out);
}

std::size_t periods_both_ways(const Result& result, std::size_t unit) {
  const auto charging = series_named(result.schedule.actions.charging, result.units[unit].name);
  std::size_t count = 0;
  for (std::size_t t = 0; t < charging.size(); ++t)
    count += std::min(charging[t], charging[t] + result.schedule.power(t, unit)) > least_reported ? 1 : 0;
  return count;
}

/// As many tables as the series need to fit the page.
void write_series_tables(std::ostream& out, const std::string& title, const NamedSeries& all, int decimals) {
  constexpr std::size_t columns_per_table = 8;
  if (all.empty()) return;
  out << "\n  " << printable(title) << '\n';
  std::vector<std::string> periods(all.begin()->second.size());
  for (std::size_t t = 0; t < periods.size(); ++t) periods[t] = std::to_string(t + 1);
  for (auto next = all.begin(); next != all.end();) {
    Table table;
    table.add_formatted("Period", periods);
    for (std::size_t k = 0; k < columns_per_table && next != all.end(); ++k, ++next)
      table.add_formatted(next->first, column_of<std::string>(next->second, [&](double value) {
                            return grouped(value, decimals);
                          }));
    table.write(out);
  }
}

}  // namespace

void write_link_cost(std::ostream& out, double cost, const std::vector<Totals>& units) {
  double rest = cost;
  double size = 1;
  for (const Totals& unit : units) {
    rest -= unit.cost;
    size += std::abs(unit.cost);
  }
  if (std::abs(rest) > 1e-9 * size) write_figure(out, "Links", rest, "their part of the cost");
}

void write_shortfall_cost(std::ostream& out, double cost, const std::vector<PricedShortfall>& shortfalls) {
  // With stochastic scenarios, the shortfalls may all be in those.
  if (shortfalls.empty() && cost < least_cost_reported) return;
  write_figure(out, "Shortfalls", cost, "in the objective, and not in the cost");
  for (const PricedShortfall& shortfall : shortfalls) {
    out << fmt::format("    {} of up to {} MW in {}\n", shortfall.kind, grouped(shortfall.most, 1, 2),
                       counted(periods_above_zero(sum_by_period(shortfall.amounts)), "period"));
  }
}

void write_objective(std::ostream& out, double objective, double cost) {
  if (std::abs(objective - cost) > 1e-9 * std::abs(cost))
    write_figure(out, "Objective", objective, "what was minimised");
}

void write_shortfalls(std::ostream& out, const std::vector<PricedShortfall>& shortfalls, Detail detail) {
  constexpr std::size_t most_per_kind = 10;
  struct Row {
    std::string kind, place;
    std::size_t periods, worst;
    double most;
  };
  std::vector<Row> rows;
  std::size_t unlisted = 0;
  for (const PricedShortfall& shortfall : shortfalls) {
    auto own = column_of<Row>(shortfall.amounts, [&](const auto& entry) {
      const auto worst = std::ranges::max_element(entry.second);
      return Row{shortfall.kind, entry.first, periods_above_zero(entry.second),
                 static_cast<std::size_t>(worst - entry.second.begin()) + 1, *worst};
    });
    std::ranges::stable_sort(own, std::greater{}, &Row::most);
    const std::size_t shown = detail == Detail::full ? own.size() : std::min(own.size(), most_per_kind);
    std::ranges::copy(std::span(own).first(shown), std::back_inserter(rows));
    unlisted += own.size() - shown;
  }
  if (rows.empty()) return;
  Table table;
  table.add_text("Shortfall", column_of<std::string>(rows, &Row::kind));
  table.add_text("Of", column_of<std::string>(rows, &Row::place));
  table.add_formatted(
      "Periods", column_of<std::string>(rows, [](const Row& row) { return std::to_string(row.periods); }));
  table.add_numbers("Most MW", numbers_of(rows, &Row::most), 1);
  table.add_formatted("In period",
                      column_of<std::string>(rows, [](const Row& row) { return std::to_string(row.worst); }));
  table.write(out);
  if (unlisted > 0) write_paragraph(out, fmt::format("--full lists {} more.", unlisted));
}

void write_reserves(std::ostream& out, const Result& result) {
  const std::vector<ReserveResult> reserves = reserves_to_report(result);
  if (reserves.empty()) return;
  Table table;
  table.add_text("Reserve", column_of<std::string>(reserves, &ReserveResult::name));
  table.add_numbers("Mean MW required",
                    numbers_of(reserves, [](const ReserveResult& each) { return mean_of(each.required); }),
                    1);
  table.add_formatted("Periods with a price", column_of<std::string>(reserves, [](const ReserveResult& each) {
                        return std::to_string(periods_above_zero(each.price));
                      }));
  table.add_numbers(
      "Mean price",
      numbers_of(reserves, [](const ReserveResult& each) { return without_rounding(mean_of(each.price)); }),
      3);
  table.add_numbers("Highest price",
                    numbers_of(reserves, [](const ReserveResult& each) { return highest_of(each.price); }),
                    3);
  table.write(out);
  write_mean_awards(out, result);
}

void write_storage_actions(std::ostream& out, const Result& result) {
  const Actions& actions = result.schedule.actions;
  const auto name = [&](std::size_t i) { return result.units[i].name; };
  std::vector<std::size_t> units;
  for (std::size_t i = 0; i < result.units.size(); ++i) {
    if (actions.spilled.contains(name(i)) || actions.charging.contains(name(i)) ||
        actions.initial_energy.contains(name(i)))
      units.push_back(i);
  }
  if (units.empty()) return;
  Table table;
  table.add_text("Storage", column_of<std::string>(units, name));
  if (!actions.initial_energy.empty()) {
    table.add_numbers("Chosen initial MWh",
                      numbers_of(units,
                                 [&](std::size_t i) {
                                   const auto found = actions.initial_energy.find(name(i));
                                   return found == actions.initial_energy.end()
                                              ? std::nullopt
                                              : std::optional(found->second);
                                 }),
                      1);
  }
  if (!actions.spilled.empty()) {
    table.add_numbers(
        "Mean MW spilled",
        numbers_of(units, [&](std::size_t i) { return mean_of(series_named(actions.spilled, name(i))); }), 1);
  }
  if (!actions.charging.empty()) {
    table.add_formatted("Periods both charging and discharging",
                        column_of<std::string>(units, [&](std::size_t i) {
                          return std::to_string(periods_both_ways(result, i));
                        }));
  }
  table.write(out);
}

void write_actions_by_period(std::ostream& out, const Result& result) {
  const Actions& actions = result.schedule.actions;
  for (const PricedShortfall& shortfall : priced_shortfalls(result))
    write_series_tables(out, shortfall.kind + ", in MW", shortfall.amounts, 1);
  write_series_tables(out, "Flows of links, in MW", actions.links, 1);
  write_series_tables(out, "Spill, in MW", actions.spilled, 1);
  write_series_tables(out, "Charging, in MW", actions.charging, 1);
  NamedSeries prices;
  for (const ReserveResult& reserve : reserves_to_report(result)) {
    if (!reserve.price.empty()) prices[reserve.name] = reserve.price;
  }
  write_series_tables(out, "Reserve prices, per MW and hour", prices, 3);
  for (const auto& [product, awards] : actions.awards)
    write_series_tables(out, fmt::format("Awards of {}, in MW", product), awards, 1);
}

}  // namespace ecodispatch
