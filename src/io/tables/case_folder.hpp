#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/csv/csv.hpp"

namespace ecodispatch {

/// The files of a case, by their names in lower case. It remembers those that nobody asked for.
class CaseFolder {
 public:
  /// For a table of units alone, a folder with nothing else in it. Throws Error for a file that seems meant
  /// for a table that is missing.
  explicit CaseFolder(const std::filesystem::path& path);

  [[nodiscard]] bool has(const std::string& name) const { return unread_.contains(name); }
  std::optional<std::filesystem::path> take(const std::string& name);
  /// Does nothing without that table.
  void read(const std::string& name, const std::function<void(CsvReader&)>& reader);
  void read_file(const std::filesystem::path& file, const std::function<void(CsvReader&)>& reader);
  void require_together(const std::vector<std::string>& names) const;

  /// Of the tables that were read, and one for each that was not.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void refuse_near_misses() const;

  std::filesystem::path path_;
  std::map<std::string, std::filesystem::path> unread_;
  std::vector<std::string> warnings_;
};

}  // namespace ecodispatch
