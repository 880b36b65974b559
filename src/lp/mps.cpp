#include <fmt/format.h>

#include <cmath>
#include <ostream>
#include <utility>

#include "lp/model_file.hpp"

namespace ecodispatch {
namespace {

void write_entry(std::ostream& out, std::string_view first, std::string_view second, double value) {
  out << fmt::format(" {} {} {}\n", first, second, value + 0.0);
}

void write_columns(std::ostream& out, const LinearProgram& program, std::span<const std::string> columns,
                   std::span<const std::string> rows) {
  std::vector<std::vector<std::pair<std::size_t, double>>> entries(program.columns());
  for (std::size_t row = 0; row < program.rows(); ++row) {
    for (int k = program.row_starts[row]; k < program.row_starts[row + 1]; ++k)
      entries[program.indices[k]].emplace_back(row, program.values[k]);
  }
  for (const int is_integer : {1, 0}) {
    if (is_integer != 0) out << " MARKER 'MARKER' 'INTORG'\n";
    for (std::size_t j = 0; j < program.columns(); ++j) {
      if (program.integrality[j] != is_integer) continue;
      if (program.cost[j] != 0 || entries[j].empty())
        write_entry(out, columns[j], "objective", program.cost[j]);
      for (const auto& [row, value] : entries[j]) write_entry(out, columns[j], rows[row], value);
    }
    if (is_integer != 0) out << " MARKER 'MARKER' 'INTEND'\n";
  }
}

void write_row_limits(std::ostream& out, const LinearProgram& program, std::span<const std::string> rows) {
  out << "RHS\n";
  for (std::size_t row = 0; row < program.rows(); ++row) {
    const double limit = std::isfinite(program.row_low[row]) ? program.row_low[row] : program.row_high[row];
    if (limit != 0) write_entry(out, "limit", rows[row], limit);
  }
  bool has_ranges = false;
  for (std::size_t row = 0; row < program.rows(); ++row) {
    const double range = program.row_high[row] - program.row_low[row];
    if (range == 0 || !std::isfinite(range)) continue;
    if (!std::exchange(has_ranges, true)) out << "RANGES\n";
    write_entry(out, "range", rows[row], range);
  }
}

void write_bounds(std::ostream& out, const LinearProgram& program, std::span<const std::string> columns) {
  for (std::size_t j = 0; j < program.columns(); ++j) {
    const double low = program.column_low[j];
    const double high = program.column_high[j];
    if (low == high) {
      write_entry(out, "FX bound", columns[j], low);
      continue;
    }
    if (!std::isfinite(low)) out << " MI bound " << columns[j] << '\n';
    if (std::isfinite(low) && (low != 0 || program.integrality[j] != 0))
      write_entry(out, "LO bound", columns[j], low);
    if (std::isfinite(high)) write_entry(out, "UP bound", columns[j], high);
  }
}

}  // namespace

void write_mps(std::ostream& out, const LinearProgram& program, const ModelNames& names) {
  const std::vector<std::string> columns = label_names(program.column_labels, names);
  const std::vector<std::string> rows = label_names(program.row_labels, names);
  write_model_comment(out, '*', names.comment);
  out << "NAME ecodispatch FREE\nROWS\n N objective\n";  // Without FREE, CBC guesses the format line by line.
  for (std::size_t row = 0; row < program.rows(); ++row) {
    const char one_sided = std::isfinite(program.row_low[row]) ? 'G' : 'L';
    out << ' ' << (program.row_low[row] == program.row_high[row] ? 'E' : one_sided) << ' ' << rows[row]
        << '\n';
  }
  out << "COLUMNS\n";
  write_columns(out, program, columns, rows);
  for (const auto& constant : names.constants) write_entry(out, constant.first, "objective", 0);
  write_row_limits(out, program, rows);
  out << "BOUNDS\n";
  write_bounds(out, program, columns);
  for (const auto& [name, value] : names.constants) write_entry(out, "FX bound", name, value);
  out << "ENDATA\n";
}

}  // namespace ecodispatch
