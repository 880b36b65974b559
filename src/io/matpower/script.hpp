#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ecodispatch {

struct ScriptMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> cells{};       ///< Row by row.
  std::vector<std::size_t> lines{};  ///< Of the file, by row, if it was written out there.

  [[nodiscard]] double at(std::size_t row, std::size_t column) const { return cells[row * columns + column]; }
};

/// A field that is 1 after `mpc = toggle_dcline(mpc, 'on')`, and 0 after 'off'.
inline constexpr const char* dc_lines_toggle = "userfcn.dcline";

/// Runs the little MATLAB that MATPOWER's case files use, and returns the fields of the structure that the
/// function returns. Text and cell arrays are empty matrices, but a version of '1' is the number 1. Throws
/// Error, with the line, for any other code.
[[nodiscard]] std::map<std::string, ScriptMatrix> run_case_script(std::string_view text,
                                                                  const std::string& file);

}  // namespace ecodispatch
