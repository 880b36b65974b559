// lines.csv, links.csv, interfaces.csv, interface_lines.csv, contingencies.csv and isolated_buses.csv.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/tables/contingency_tables.hpp"
#include "io/tables/tables.hpp"
#include "io/text/words.hpp"
#include "model/columns.hpp"
#include "model/contingencies.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

template <typename Path>
Path& add_path(const CsvReader& table, std::vector<Path>& paths, Path path) {
  if (paths.size() == most::lines)
    throw Error({table.where().file}, "the table has more than 500,000 lines, which is the limit");
  path.limit = table.number_or("limit", unlimited);
  path.min_flow = table.number_or("min_flow", -unlimited);
  path.max_flow = table.number_or("max_flow", unlimited);
  return paths.emplace_back(std::move(path));
}

void require_new_name(const CsvReader& table, const std::string& name, std::set<std::string>& seen) {
  if (!name.empty() && !seen.insert(name).second)
    throw Error(table.where("name"), fmt::format("an earlier row is named '{}' too", name));
}

std::size_t line_named_in(const CsvReader& table, const std::multimap<std::string, std::size_t>& lines) {
  const std::string name = table.word("line");
  if (lines.count(name) == 1) return lines.find(name)->second;
  if (lines.contains(name))
    throw Error(table.where("line"),
                "more than one line has this name; give each its own in the column name");
  const auto names = column_of<std::string>(lines, [](const auto& entry) { return entry.first; });
  throw Error(table.where("line"), fmt::format("there is no line '{}'{}", name, suggestion(name, names)));
}

}  // namespace

void read_lines(CsvReader& table, Case& system) {
  table.allow_only({"name", "from", "to", "x", "limit", "offset", "min_flow", "max_flow", "overload_price",
                    "emergency_limit"});
  const std::size_t from = table.require("from");
  const std::size_t to = table.require("to");
  const std::size_t reactance = table.require("x");
  std::set<std::string> seen;
  table.for_each_row([&] {
    Line& line = add_path(table, system.lines,
                          {.from = std::string(table.text(from)),
                           .to = std::string(table.text(to)),
                           .x = table.number(reactance),
                           .offset = table.number_or("offset", 0),
                           .name = optional_text(table, "name"),
                           .overload_price = table.optional_number(table.find("overload_price"))});
    if (const auto limit = table.optional_number(table.find("emergency_limit")))
      line.emergency_limit = emergency_limit_from(*limit);
    require_sound(table, line_fault(line));
    require_new_name(table, line.name, seen);
  });
}

void read_links(CsvReader& table, Case& system) {
  table.allow_only({"name", "from", "to", "limit", "min_flow", "max_flow", "efficiency", "cost"});
  std::set<std::string> seen;
  table.for_each_row([&] {
    Link& link = add_path(table, system.links,
                          {.name = optional_text(table, "name"),
                           .from = table.word("from"),
                           .to = table.word("to"),
                           .efficiency = table.number_or("efficiency", 1),
                           .cost = table.number_or("cost", 0)});
    if (link.name.empty()) link.name = link.from + "-" + link.to;
    require_sound(table, link_fault(link));
    require_new_name(table, link.name, seen);
    // Above 1 is no slip: a heat pump is such a link.
    if (link.efficiency > 10) table.warn("efficiency", "this is a fraction, but it looks like a percentage");
    if (link.min_flow == -unlimited && link.limit > 0 && (link.efficiency != 1 || link.cost != 0)) {
      table.warn(link.cost != 0 ? "cost" : "efficiency",
                 "a flow backward gains what one forward loses or pays; for a loss or a cost both ways, give "
                 "two links with a min_flow of 0");
    }
  });
}

void read_interfaces(CsvReader& table, Case& system) {
  table.allow_only({"name", "limit", "min_flow", "max_flow", "overload_price"});
  std::set<std::string> seen;
  table.for_each_row([&] {
    const Interface& interface = add_path(
        table, system.interfaces,
        {.name = table.word("name"), .overload_price = table.optional_number(table.find("overload_price"))});
    require_sound(table, interface_fault(interface));
    require_new_name(table, interface.name, seen);
  });
}

void read_interface_lines(CsvReader& table, Case& system) {
  table.allow_only({"interface", "line", "weight"});
  std::multiset<std::string> paths;
  for (const Line& line : system.lines) paths.insert(describe(line));
  for (const Link& link : system.links) paths.insert(link.name);
  std::map<std::string, Interface*> interfaces;
  for (Interface& interface : system.interfaces) interfaces[interface.name] = &interface;
  table.for_each_row([&] {
    const auto interface = interfaces.find(table.word("interface"));
    if (interface == interfaces.end())
      throw Error(table.where("interface"), "interfaces.csv has no row of this name");
    const std::string line = table.word("line");
    if (paths.count(line) > 1)
      throw Error(table.where("line"),
                  "more than one line has this name; give each its own in the column name");
    if (!paths.contains(line))
      throw Error(table.where("line"),
                  fmt::format("there is no line or link '{}'{}", line,
                              suggestion(line, std::vector(paths.begin(), paths.end()))));
    interface->second->members.push_back({line, table.number_or("weight", 1)});
  });
}

void read_contingencies(CsvReader& table, Case& system) {
  table.allow_only({"contingency", "line"});
  std::multimap<std::string, std::size_t> lines;
  for (const Line& line : system.lines) lines.emplace(describe(line), lines.size());
  const NetworkCuts cuts(system.lines);
  std::map<std::string, std::size_t> numbers;
  table.for_each_row([&] {
    const std::size_t line = line_named_in(table, lines);
    std::string name = optional_text(table, "contingency");
    if (name.empty()) name = describe(system.lines[line]);
    const auto [number, is_new] = numbers.try_emplace(name, numbers.size());
    if (numbers.size() > most::contingencies)
      throw Error({table.where().file}, "the table has more than 500,000 contingencies, which is the limit");
    if (is_new) system.contingencies.push_back({name});
    std::vector<std::size_t> lost = system.contingencies[number->second].lines;
    lost.push_back(line);
    if (const auto cause = outage_fault(system.lines, lost, cuts))
      throw Error(table.where("line"), fmt::format("contingency {} {}", name, *cause));
    system.contingencies[number->second].lines = std::move(lost);
  });
}

void read_isolated_buses(CsvReader& table, Case& system) {
  table.allow_only({"bus"});
  table.for_each_row([&] {
    if (system.listed_buses.size() == most::buses)
      throw Error({table.where().file}, "the table has more than 200,000 buses, which is the limit");
    system.listed_buses.push_back(table.word("bus"));
  });
}

}  // namespace ecodispatch
