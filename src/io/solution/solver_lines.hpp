#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/solution/formats.hpp"

namespace ecodispatch {

/// The lines of a text that are not blank, cut into words.
class SolverLines {
 public:
  SolverLines(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) { next(); }

  bool next();
  [[nodiscard]] bool at_end() const { return words.empty(); }
  [[nodiscard]] std::string after(std::string_view prefix) const;
  [[noreturn]] void fail(const std::string& cause) const;

  [[nodiscard]] double number(std::size_t word) const;
  /// The last word, unless it is a solver's mark for no value.
  [[nodiscard]] std::optional<double> objective() const;
  [[nodiscard]] SolverFile::Value value(std::size_t name, std::size_t word) const;
  [[nodiscard]] std::size_t row() const { return row_; }

  std::string_view line;
  std::vector<std::string_view> words;  ///< The first few: no solver writes many to a line.

 private:
  std::string_view rest_;
  std::string file_;
  std::size_t row_ = 0;
};

// Each reads the file if it is that solver's, and otherwise returns false and leaves the lines as they are.
bool read_xpress_file(SolverLines& lines, SolverFile& found);
bool read_glpk_file(SolverLines& lines, const ColumnNames& columns, SolverFile& found);
bool read_cplex_file(std::string_view text, SolverFile& found);

}  // namespace ecodispatch
