#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/csv/csv.hpp"
#include "io/tables/measure_book.hpp"
#include "io/xlsx/workbook.hpp"

namespace ecodispatch {

/// A file, or a sheet of a workbook.
struct TableSource {
  std::filesystem::path file;
  std::shared_ptr<Workbook> workbook{};
  std::size_t sheet = 0;

  [[nodiscard]] std::string place() const { return workbook ? workbook->place_of(sheet) : file.string(); }
};

/// The tables of a case, by names such as units.csv, whether they are files, packed files or sheets. It
/// remembers all that nobody asked for.
class CaseFolder {
 public:
  /// Of a folder or a workbook; any other file makes it empty. Throws Error for a file that seems meant for a
  /// table that is missing.
  explicit CaseFolder(const std::filesystem::path& path, double period_hours = 1);

  [[nodiscard]] bool has(const std::string& name) const { return unread_.contains(name); }
  std::optional<TableSource> take(const std::string& name);
  /// In place of the folder's own.
  void replace(const std::string& name, const std::filesystem::path& file);
  /// Does nothing without that table.
  void read(const std::string& name, const std::function<void(CsvReader&)>& reader);
  /// Of a table that is there, as UTF-8 CSV; or of note.txt.
  [[nodiscard]] std::string take_text(const std::string& name);
  void require_together(const std::vector<std::string>& names) const;

  /// Of the tables that were read, and one for each file that was not.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void list_files();
  void add_sheets(const std::filesystem::path& file);
  void refuse_near_misses() const;
  [[nodiscard]] std::string text_of(TableSource& source, const std::string& name);

  std::filesystem::path path_;
  std::map<std::string, TableSource> unread_;
  std::vector<std::string> warnings_;
  MeasureBook measures_;
};

}  // namespace ecodispatch
