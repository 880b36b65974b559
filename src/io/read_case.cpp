#include "ecodispatch/io/read_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "io/tables.hpp"
#include "io/text_file.hpp"

namespace ecodispatch {
namespace {

namespace fs = std::filesystem;

/// The files of a case, which remembers those that nobody asked for.
class Folder {
 public:
  /// For a table of units alone, a folder with nothing else in it.
  explicit Folder(const fs::path& path) : path_(path) {
    std::error_code failure;
    if (!fs::is_directory(path, failure)) return;
    for (const auto& entry : fs::directory_iterator(path, failure)) unread_.insert(entry.path().filename());
    if (failure) throw Error({path.string()}, "the folder cannot be read: " + failure.message());
  }

  [[nodiscard]] bool has(const std::string& name) const { return unread_.contains(name); }

  std::optional<fs::path> take(const std::string& name) {
    return unread_.erase(name) > 0 ? std::optional(path_ / name) : std::nullopt;
  }

  template <typename Reader>
  void read(const std::string& name, Reader reader) {
    if (const auto file = take(name)) {
      CsvReader table(*file);
      reader(table);
    }
  }

  /// Tables named limits-*.csv are alternatives for --limits, and need no warning.
  void warn_of_unread_tables(Case& system) const {
    for (const std::string& name : unread_) {
      std::string lower = name;
      for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
      if (lower.ends_with(".csv") && !name.starts_with("limits-")) {
        system.warnings.push_back((path_ / name).string() + " is not a table of a case, and was not read");
      }
    }
  }

 private:
  fs::path path_;
  std::set<std::string> unread_;
};

fs::path units_file(const fs::path& path, Folder& folder) {
  std::error_code failure;
  if (!fs::exists(path, failure)) throw Error({path.string()}, "there is no such file or folder");
  if (fs::is_directory(path, failure)) return folder.take("units.csv").value_or(path / "units.csv");
  if (path.extension() == ".m" || path.extension() == ".json") {
    throw Error({path.string()},
                "MATPOWER and pglib-uc files are not supported; give a folder of CSV tables");
  }
  return path;
}

void read_load(Folder& folder, const ReadOptions& options, Case& system) {
  if (!options.demand) {
    folder.read("demand.csv", [&](CsvReader& table) { read_demand(table, system); });
    return;
  }
  if (!std::isfinite(*options.demand) || *options.demand < 0) {
    throw Error(fmt::format("the demand must be 0 MW or more, not {}", *options.demand));
  }
  folder.take("demand.csv");
  system.load.demand = {*options.demand};
}

std::string read_note(const fs::path& file) {
  std::string note = read_text(file);
  std::erase(note, '\r');
  note.erase(note.find_last_not_of(" \n") + 1);
  return note;
}

}  // namespace

Case read_case(const fs::path& path, const ReadOptions& options) {
  Folder folder(path);
  for (const char* name : {"lines.csv", "loads.csv"}) {
    if (const auto file = folder.take(name)) throw Error({file->string()}, "networks are not supported");
  }
  Case system;
  system.period_hours = options.period_minutes / 60;
  CsvReader units(units_file(path, folder));
  read_units(units, folder.has("offers.csv"), system);

  const Names names(system);
  folder.read("offers.csv", [&](CsvReader& table) { read_offers(table, names, system); });
  folder.read("owners.csv", [&](CsvReader& table) { read_owners(table, names, system); });
  read_load(folder, options, system);
  if (system.periods() > 0) {
    folder.read("status.csv",
                [&](CsvReader& table) { read_status(table, names, options.demand.has_value(), system); });
  } else if (const auto file = folder.take("status.csv")) {
    throw Error({file->string()}, "a status needs the periods of demand.csv, which is missing");
  }
  folder.read("losses.csv", [&](CsvReader& table) { read_loss_matrix(table, names, system); });
  folder.read("demand_losses.csv", [&](CsvReader& table) { read_demand_losses(table, system); });
  const auto own_limits = folder.take("limits.csv");
  if (const auto& file = options.limits ? options.limits : own_limits) {
    CsvReader table(*file);
    read_limits(table, names, system);
    if (file->parent_path() == path) folder.take(file->filename());
  }
  if (const auto file = folder.take("note.txt")) system.note = read_note(*file);
  folder.warn_of_unread_tables(system);
  validate(system);
  return system;
}

}  // namespace ecodispatch
