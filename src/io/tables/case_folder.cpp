#include "io/tables/case_folder.hpp"

#include "io/tables/series_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/encoding.hpp"

namespace ecodispatch {
namespace {

std::vector<std::string> table_names() {
  return {"units",
          "demand",
          "status",
          "limits",
          "losses",
          "owners",
          "lines",
          "loads",
          "offers",
          "start_costs",
          "renewables",
          "renewable_minimums",
          "demand_losses",
          "goal",
          "wind",
          "wind_sites",
          "reserve_rule",
          "candidates",
          "samples",
          "devices",
          "trajectories",
          "areas",
          "aqi",
          "penalty_tiers",
          "cycling_prices",
          "dynamic_emissions",
          "scenarios",
          "scenario_series",
          "air",
          "stacks",
          "weather",
          "regions",
          "background"};
}

/// Folders of release 0.1 may hold other files with names near these, so a near miss of one is only a
/// warning.
bool is_later_table(std::string_view name) {
  constexpr std::string_view others =
      " links.csv isolated_buses.csv interfaces.csv interface_lines.csv forced_status.csv fuel_curves.csv "
      "emission_curves.csv reserve_products.csv reserve_requirements.csv shortfall_prices.csv ";
  return others.find(fmt::format(" {} ", name)) != std::string_view::npos ||
         std::ranges::any_of(unit_series_tables,
                             [&](const UnitSeriesTable& table) { return name == table.file; }) ||
         std::ranges::any_of(flow_series_tables, [&](const auto& table) { return name == table.first; });
}

bool is_workbook(std::string_view name) {
  return name.ends_with(".xlsx") || name.ends_with(".xls") || name.ends_with(".xlsm") ||
         name.ends_with(".ods") || name.ends_with(".numbers");
}

/// Tables named limits-*.csv are alternatives for --limits. Others are left by editors and by macOS.
bool is_set_aside(std::string_view name) {
  return name.starts_with("limits-") || name.starts_with('.') || name.starts_with("~$");
}

}  // namespace

CaseFolder::CaseFolder(const std::filesystem::path& path) : path_(path) {
  std::error_code failure;
  if (!std::filesystem::is_directory(path, failure)) return;
  for (const auto& entry : std::filesystem::directory_iterator(path, failure)) {
    const auto [other, is_new] = unread_.emplace(lower_case(entry.path().filename().string()), entry.path());
    if (!is_new && other->first.ends_with(".csv"))
      throw Error({entry.path().string()},
                  fmt::format("{} has the same name but for its case; keep one", other->second.string()));
  }
  if (failure) throw Error({path.string()}, "the folder cannot be read: " + failure.message());
  refuse_near_misses();
}

void CaseFolder::refuse_near_misses() const {
  const std::vector<std::string> tables = table_names();
  std::vector<std::string> missing = tables;
  std::erase_if(missing, [&](const std::string& name) { return has(name + ".csv"); });
  for (const auto& [name, file] : unread_) {
    if (is_set_aside(name)) continue;
    const std::string stem = name.substr(0, name.find('.'));
    const bool is_missing = std::ranges::count(missing, stem) > 0;
    if (is_workbook(name) && (is_missing || !has("units.csv"))) throw Error({file.string()}, workbook_advice);
    const bool is_table = name.ends_with(".csv") || name.ends_with(".tsv") || name.ends_with(".cvs") ||
                          (name.ends_with(".txt") && is_missing);
    if (!is_table || (std::ranges::count(tables, stem) > 0 && !is_missing)) continue;
    if (const auto nearest = nearest_name(stem, tables);
        nearest && !has(*nearest + ".csv") && !is_later_table(name))
      throw Error(
          {file.string()},
          fmt::format(
              "this is not a table of a case; did you mean {}.csv? Rename it, or move it out of the folder",
              *nearest));
  }
}

std::optional<std::filesystem::path> CaseFolder::take(const std::string& name) {
  auto entry = unread_.extract(name);
  return entry ? std::optional(std::move(entry.mapped())) : std::nullopt;
}

void CaseFolder::read(const std::string& name, const std::function<void(CsvReader&)>& reader) {
  if (const auto file = take(name)) read_file(*file, reader);
}

void CaseFolder::read_file(const std::filesystem::path& file, const std::function<void(CsvReader&)>& reader) {
  CsvReader table(file);
  reader(table);
  warnings_.insert(warnings_.end(), table.warnings().begin(), table.warnings().end());
}

void CaseFolder::require_together(const std::vector<std::string>& names) const {
  const auto is_there = [&](const std::string& name) { return has(name); };
  const auto present = std::ranges::find_if(names, is_there);
  const auto missing = std::ranges::find_if_not(names, is_there);
  if (present != names.end() && missing != names.end())
    throw Error({(path_ / *missing).string()},
                fmt::format("this table is missing, but {} needs it", *present));
}

std::vector<std::string> CaseFolder::warnings() const {
  std::vector<std::string> all = warnings_;
  for (const auto& [name, file] : unread_) {
    if (name.ends_with(".csv") && !is_set_aside(name))
      all.push_back(file.string() + " is not a table of a case, and was not read");
  }
  return all;
}

}  // namespace ecodispatch
