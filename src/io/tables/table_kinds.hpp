#pragma once

#include <span>
#include <string_view>
#include <vector>

// What the tables of a case are called, and what their headings may say. Lists are words between spaces.
namespace ecodispatch {

struct TableKind {
  std::string_view name;
  std::string_view required;  ///< First the column that names a row.
  /// Folders of release 0.1 may hold other files with names near the later tables', so a near miss of one is
  /// only a warning.
  bool is_later = false;
};

/// How else a column may be measured.
enum class Also {
  nothing,
  per_mw,        ///< Of the unit's pmax.
  energy,        ///< In each period.
  per_its_span,  ///< Per the time that the row covers.
  per_any_time,
};

struct ColumnMeasure {
  std::string_view tables;
  std::string_view columns;  ///< None for all that the user names. emit_X stands for any pollutant.
  std::string_view unit;     ///< Ours, for parse_measure(); or "share", "period" or "any".
  Also also = Also::nothing;
};

[[nodiscard]] std::span<const TableKind> table_kinds();
/// Null if there is none of that name.
[[nodiscard]] const TableKind* table_kind(std::string_view name);
/// Columns that are not here hold names, words or flags.
[[nodiscard]] std::vector<ColumnMeasure> column_measures(std::string_view table);
/// Our name for the column that others give this spelling_key(); empty if there is none.
[[nodiscard]] std::string_view column_synonym(std::string_view table, std::string_view key);

}  // namespace ecodispatch
