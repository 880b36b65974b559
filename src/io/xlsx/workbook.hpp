#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "io/xlsx/archive.hpp"

// Workbooks in Office Open XML (.xlsx). A sheet is turned into CSV text, so that it passes through the one
// reader of tables.
namespace ecodispatch {

/// By its first bytes.
[[nodiscard]] bool is_workbook(const std::filesystem::path& path);

/// Every failure is an Error that names the file.
class Workbook {
 public:
  explicit Workbook(const std::filesystem::path& path);

  [[nodiscard]] const std::vector<std::string>& sheets() const { return names_; }
  /// What errors call the sheet.
  [[nodiscard]] std::string place_of(std::size_t sheet) const;
  /// With a line for each row, so that errors count rows as the sheet does. Dates are in ISO 8601.
  [[nodiscard]] std::string csv_of(std::size_t sheet, std::vector<std::string>& warnings);

  /// What a cell's format makes of its number.
  enum class Style : std::uint8_t { number, percent, date, time };
  /// What the sheets have in common.
  struct Shared {
    std::string strings{};               ///< As cells of CSV, end to end.
    std::vector<std::uint32_t> ends{0};  ///< String k lies between k and k + 1.
    std::vector<Style> styles{};
    bool counts_from_1904 = false;
  };

 private:
  void read_strings(const std::string& part);
  void read_styles(const std::string& part);

  Archive archive_;
  std::vector<std::string> names_;
  std::vector<std::string> parts_;
  Shared shared_;
};

/// The bytes of a workbook with a sheet for each name and CSV text.
[[nodiscard]] std::string workbook_of(const std::vector<std::pair<std::string, std::string>>& sheets);

}  // namespace ecodispatch
