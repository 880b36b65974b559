#include <fmt/format.h>

#include <cmath>
#include <ostream>

#include "lp/model_file.hpp"

namespace ecodispatch {
namespace {

/// Some readers take only 255 characters to a line.
void write_lp_term(std::ostream& out, std::size_t place, double coefficient, std::string_view column) {
  out << fmt::format("{} {} {} {}", place > 0 && place % 2 == 0 ? "\n  " : "", coefficient < 0 ? '-' : '+',
                     std::abs(coefficient), column);
}

/// It names every column, since a solver numbers them as it meets them.
void write_lp_objective(std::ostream& out, const LinearProgram& program, std::span<const std::string> columns,
                        const ModelNames& names) {
  out << "Minimize\n objective:";
  std::size_t place = 0;
  for (const int is_integer : {1, 0}) {
    for (std::size_t j = 0; j < program.columns(); ++j) {
      if (program.integrality[j] == is_integer) write_lp_term(out, place++, program.cost[j], columns[j]);
    }
  }
  for (const auto& constant : names.constants) write_lp_term(out, place++, 0, constant.first);
}

void write_lp_rows(std::ostream& out, const LinearProgram& program, std::span<const std::string> columns,
                   const ModelNames& names) {
  const std::vector<std::string> rows = label_names(program.row_labels, names);
  out << "\nSubject To\n";
  for (std::size_t row = 0; row < program.rows(); ++row) {
    const Expression terms = program.terms_of(row);
    const auto write = [&](const char* suffix, const char* relation, double limit) {
      out << ' ' << rows[row] << suffix << ':';
      if (terms.empty()) write_lp_term(out, 0, 0, names.constants.back().first);
      for (std::size_t k = 0; k < terms.size(); ++k)
        write_lp_term(out, k, terms[k].coefficient, columns[terms[k].column]);
      out << fmt::format(" {} {}\n", relation, limit + 0.0);
    };
    const double low = program.row_low[row];
    const double high = program.row_high[row];
    if (std::isfinite(low)) write("", low == high ? "=" : ">=", low);
    if (std::isfinite(high) && low != high) write(std::isfinite(low) ? "_most" : "", "<=", high);
  }
}

void write_lp_bounds(std::ostream& out, std::string_view column, double low, double high) {
  if (low == high) {
    out << fmt::format(" {} = {}\n", column, low + 0.0);
  } else if (std::isfinite(high)) {
    out << fmt::format(" {} <= {} <= {}\n", low + 0.0, column, high + 0.0);
  } else if (!std::isfinite(low)) {
    out << ' ' << column << " free\n";
  } else if (low != 0) {
    out << fmt::format(" {} >= {}\n", column, low);
  }
}

}  // namespace

void write_lp(std::ostream& out, const LinearProgram& program, const ModelNames& names) {
  const std::vector<std::string> columns = label_names(program.column_labels, names);
  write_model_comment(out, '\\', names.comment);
  write_lp_objective(out, program, columns, names);
  write_lp_rows(out, program, columns, names);
  out << "Bounds\n";
  for (std::size_t j = 0; j < program.columns(); ++j)
    write_lp_bounds(out, columns[j], program.column_low[j], program.column_high[j]);
  for (const auto& [name, value] : names.constants) write_lp_bounds(out, name, value, value);
  out << "Generals\n";
  for (std::size_t j = 0; j < program.columns(); ++j) {
    if (program.integrality[j] != 0) out << ' ' << columns[j] << '\n';
  }
  out << "End\n";
}

}  // namespace ecodispatch
