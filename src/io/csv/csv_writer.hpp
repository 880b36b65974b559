#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ecodispatch {

/// A CSV table, built one column at a time. Numbers keep every digit.
class CsvWriter {
 public:
  void add(std::string heading, std::vector<std::string> cells);
  /// A value that is missing or infinite leaves its cell empty.
  void add(std::string heading, const std::vector<std::optional<double>>& values);
  void add(std::string heading, const std::vector<double>& values);

  /// Writes the file whole, unless the table has no rows.
  void save(const std::filesystem::path& file) const;

 private:
  std::vector<std::vector<std::string>> columns_;  ///< The heading first.
};

}  // namespace ecodispatch
