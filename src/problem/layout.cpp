#include "problem/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "model/column_names.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

double response_time(const ReserveProduct& product, double period_hours) {
  if (product.minutes) return *product.minutes / 60 / period_hours;
  return product.is_up ? unlimited : 1;
}

Layout::Layout(const Case& system)
    : unserved(buses_with_unserved_load(system)),
      first_unserved(system.units.size() + system.links.size()),
      resources(first_unserved + unserved.size()),
      products(system.units.size()),
      width(resources) {
  std::vector<std::size_t> order(system.reserve_products.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) {
    return std::pair(!system.reserve_products[k].is_up,
                     response_time(system.reserve_products[k], system.period_hours));
  });
  for (const std::size_t k : order) {
    const ReserveProduct& product = system.reserve_products[k];
    const std::unordered_set<std::string_view> named(product.units.begin(), product.units.end());
    for (std::size_t i = 0; i < system.units.size(); ++i) {
      const Unit& unit = system.units[i];
      if ((named.empty() ? unit.availability.empty() : named.contains(unit.name)) &&
          (product.areas.empty() || std::ranges::count(product.areas, unit.area) > 0))
        products[i].push_back(k);
    }
  }
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    first_columns.push_back(width);
    width += products[i].size() + (system.units[i].storage_energy ? Storage::columns : 0);
  }
}

Actions actions_in(const Case& system, const Layout& layout, const Grid<double>& outputs) {
  Actions actions;
  const auto add = [&](NamedSeries& to, const std::string& name, std::size_t column) {
    std::vector<double> series = series_of(outputs, column);
    constexpr double noise = 1e-11;  // MW
    for (double& amount : series) amount = amount > noise ? amount : 0;
    if (std::ranges::max(series) > 0) to[name] = std::move(series);
  };
  for (std::size_t k = 0; k < system.links.size(); ++k)
    actions.links[system.links[k].name] = series_of(outputs, layout.first_link() + k);
  for (std::size_t k = 0; k < layout.unserved.size(); ++k)
    add(actions.unserved, layout.unserved[k], layout.first_unserved + k);
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    std::size_t column = layout.first_columns[i];
    for (const std::size_t k : layout.products[i])
      add(actions.awards[system.reserve_products[k].name], unit.name, column++);
    if (unit.simultaneous) add(actions.charging, unit.name, column + Storage::charging);
    if (!unit.series.inflow.empty()) add(actions.spilled, unit.name, column + Storage::spilled);
    if (unit.cyclic)
      actions.initial_energy[unit.name] = outputs(0, column + Storage::opening) * system.period_hours;
  }
  return actions;
}

Schedule schedule_from(const Case& system, Grid<double> outputs, Commitment on,
                       std::vector<Grid<double>> scenarios) {
  const std::size_t units = system.units.size();
  Schedule schedule;
  if (outputs.units() > units) {
    const Layout layout(system);
    schedule.actions = actions_in(system, layout, outputs);
    for (std::size_t k = 0; k < scenarios.size(); ++k) {
      Actions& there = schedule.scenario_actions.emplace_back(actions_in(system, layout, scenarios[k]));
      if (system.scenarios[k].minutes) there = {.links = there.links, .unserved = there.unserved};
    }
  }
  schedule.power = with_width(std::move(outputs), units, 0.0);
  schedule.on = with_width<std::uint8_t>(std::move(on), units, 0);
  for (Grid<double>& scenario : scenarios)
    schedule.scenarios.push_back(with_width(std::move(scenario), units, 0.0));
  return schedule;
}

}  // namespace ecodispatch
