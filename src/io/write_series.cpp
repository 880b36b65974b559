// The tables of a case's series, lines, links, interfaces, contingencies, reserve products and shortfall
// prices.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/csv/csv_writer.hpp"
#include "io/tables/contingency_tables.hpp"
#include "io/tables/series_tables.hpp"
#include "io/write_case.hpp"
#include "model/columns.hpp"
#include "model/contingencies.hpp"

namespace ecodispatch {
namespace {

namespace fs = std::filesystem;

/// A column is left out if every path has the default.
template <typename Path, typename Member>
void add_if_set(CsvWriter& table, const std::vector<Path>& paths, const char* heading, Member Path::*member) {
  if (std::ranges::count(paths, Path{}.*member, member) < std::ssize(paths))
    table.add(heading, numbers_of(paths, member));
}

template <typename Path>
CsvWriter paths_table(const std::vector<Path>& paths) {
  CsvWriter table;
  if (std::ranges::count(paths, "", &Path::name) < std::ssize(paths))
    table.add("name", column_of<std::string>(paths, &Path::name));
  if constexpr (requires { &Path::from; }) {
    table.add("from", column_of<std::string>(paths, &Path::from));
    table.add("to", column_of<std::string>(paths, &Path::to));
  }
  if constexpr (requires { &Path::x; }) table.add("x", numbers_of(paths, &Path::x));
  table.add("limit", numbers_of(paths, &Path::limit));
  if constexpr (requires { &Path::offset; }) add_if_set(table, paths, "offset", &Path::offset);
  add_if_set(table, paths, "min_flow", &Path::min_flow);
  add_if_set(table, paths, "max_flow", &Path::max_flow);
  if constexpr (requires { &Path::overload_price; })
    add_if_set(table, paths, "overload_price", &Path::overload_price);
  return table;
}

void write_interface_lines(const fs::path& file, const std::vector<Interface>& interfaces) {
  std::vector<std::string> names;
  std::vector<Interface::Member> members;
  for (const Interface& interface : interfaces) {
    members.insert(members.end(), interface.members.begin(), interface.members.end());
    names.resize(members.size(), interface.name);
  }
  CsvWriter table;
  table.add("interface", names);
  table.add("line", column_of<std::string>(members, &Interface::Member::name));
  table.add("weight", numbers_of(members, &Interface::Member::weight));
  table.save(file);
}

/// The lines, and the tables of their contingencies.
void write_secure_lines(const fs::path& folder, const std::vector<Line>& lines,
                        const std::vector<Contingency>& contingencies) {
  const auto cell_of = [](double limit) { return std::min(limit, no_emergency_limit); };
  const auto own_limits = numbers_of(lines, [&](const Line& line) {
    return line.emergency_limit && (line.is_limited() || line.emergency_limit < unlimited)
               ? std::optional(cell_of(*line.emergency_limit))
               : std::nullopt;
  });
  CsvWriter table = paths_table(lines);
  if (own_limits != decltype(own_limits)(lines.size())) table.add("emergency_limit", own_limits);
  table.save(folder / "lines.csv");
  NamedSeries limits;
  for (const Line& line : lines) {
    if (!line.emergency_limits.empty())
      limits[describe(line)] = column_of<double>(line.emergency_limits, cell_of);
  }
  periods_table(limits).save(folder / "emergency_limits.csv");
  std::vector<std::string> names;
  std::vector<std::string> lost;
  for (const Contingency& contingency : contingencies) {
    for (const std::size_t line : contingency.lines) lost.push_back(describe(lines[line]));
    names.resize(lost.size(), contingency.name);
  }
  CsvWriter list;
  list.add("contingency", names);
  list.add("line", lost);
  list.save(folder / "contingencies.csv");
}

void write_shortfall_prices(const fs::path& file, const ShortfallPrices& prices) {
  std::vector<std::string> rules;
  std::vector<std::string> buses;
  std::vector<double> amounts;
  const auto add = [&](const std::string& rule, const std::string& bus, std::optional<double> price) {
    if (!price) return;
    rules.push_back(rule);
    buses.push_back(bus);
    amounts.push_back(*price);
  };
  add("unserved", "", prices.unserved);
  for (const auto& [bus, price] : prices.unserved_at) add("unserved", bus, price);
  add("overload", "", prices.overload);
  for (const auto& [rule, price] : prices.reserves) add(rule, "", price);
  CsvWriter table;
  table.add("rule", rules);
  table.add("price", amounts);
  table.add("bus", buses);
  table.save(file);
}

}  // namespace

void write_network(const fs::path& folder, const Case& system) {
  std::vector<Line> lines = system.lines;
  if (!system.contingencies.empty()) number_parallel_lines(lines);
  write_secure_lines(folder, lines, system.contingencies);
  CsvWriter links = paths_table(system.links);
  add_if_set(links, system.links, "efficiency", &Link::efficiency);
  add_if_set(links, system.links, "cost", &Link::cost);
  links.save(folder / "links.csv");
  paths_table(system.interfaces).save(folder / "interfaces.csv");
  write_interface_lines(folder / "interface_lines.csv", system.interfaces);
  CsvWriter isolated;
  isolated.add("bus", system.listed_buses);
  isolated.save(folder / "isolated_buses.csv");
  for (const auto& [file, member] : flow_series_tables) {
    NamedSeries all;
    for (const Line& line : lines) {
      if (!(line.series.*member).empty()) all[describe(line)] = line.series.*member;
    }
    for (const Link& link : system.links) all[link.name] = link.series.*member;
    for (const Interface& interface : system.interfaces) all[interface.name] = interface.series.*member;
    periods_table(all).save(folder / file);
  }
}

void write_unit_series(const fs::path& folder, const Case& system) {
  for (const UnitSeriesTable& kind : unit_series_tables) {
    NamedSeries all;
    for (const Unit& unit : system.units) all[unit.name] = unit.series.*kind.series;
    for (std::size_t k = 0; kind.series == &UnitSeries::cost_1 && k < system.links.size(); ++k)
      all[system.links[k].name] = system.links[k].costs;
    periods_table(all).save(folder / kind.file);
  }
  NamedSeries status;
  for (const Unit& unit : system.units) {
    for (const std::optional<bool>& on : unit.series.status)
      status[unit.name].push_back(!on ? NAN : *on ? 1 : 0);
  }
  periods_table(status).save(folder / "forced_status.csv");
}

void write_reserve_products(const fs::path& folder, const Case& system) {
  const std::vector<ReserveProduct>& products = system.reserve_products;
  const auto joined = [&](std::vector<std::string> ReserveProduct::*names) {
    return column_of<std::string>(products, [&](const ReserveProduct& product) {
      return fmt::format("{}", fmt::join(product.*names, "+"));
    });
  };
  CsvWriter table;
  table.add("name", column_of<std::string>(products, &ReserveProduct::name));
  table.add("direction", column_of<std::string>(products, [](const ReserveProduct& product) {
              return product.is_up ? "up" : "down";
            }));
  table.add("minutes", numbers_of(products, &ReserveProduct::minutes));
  table.add("areas", joined(&ReserveProduct::areas));
  table.add("units", joined(&ReserveProduct::units));
  table.add("shortfall_price", numbers_of(products, &ReserveProduct::shortfall_price));
  table.add("hours", numbers_of(products, &ReserveProduct::hours));
  table.save(folder / "reserve_products.csv");
  NamedSeries requirements;
  for (const ReserveProduct& product : products) requirements[product.name] = product.requirement;
  periods_table(requirements).save(folder / "reserve_requirements.csv");
  write_shortfall_prices(folder / "shortfall_prices.csv", system.shortfall_prices);
}

}  // namespace ecodispatch
