#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/verdict.hpp"

// One reader for each kind of solution. Each fills a blank submission, and leaves NaN where the file says
// nothing.
namespace ecodispatch {

/// Gives the columns of the exported model in order, for a file that only numbers them. May be null.
using ColumnNames = std::function<std::vector<std::string>()>;

/// As read_solution(), but a file that only claims infeasibility gives a submission without power.
[[nodiscard]] Submission read_solution_or_claim(const std::filesystem::path& path, const Case& system,
                                                const ColumnNames& columns);

void read_json_solution(std::string_view text, const std::string& file, const Case& system,
                        Submission& submission);
void read_csv_solution(std::string_view text, const std::string& file, const Case& system,
                       Submission& submission);

/// What a solver wrote of a model's columns.
struct SolverFile {
  struct Value {
    std::string_view name;
    double value;
    std::size_t row;
  };

  SolverFile(std::string path, const Case& system);
  /// Keeps only what a schedule needs. Throws Error at far more of that than the case has.
  void add(const Value& column);

  std::string file;
  std::size_t most_values;
  std::string format{};
  std::string status{};
  std::optional<double> objective{};
  std::optional<double> bound{};
  double rounding = 0;  ///< As in a Submission.
  std::vector<Value> values{};
  std::size_t count = 0;  ///< Of all columns, kept or not.
  bool has_zeros = false;
  bool omits_zeros = false;
  std::vector<std::string> names{};  ///< That the values point into, if they are not in the text.
};

/// False if the text is not a solver's file. The names point into it.
[[nodiscard]] bool parse_solver_file(std::string_view text, const ColumnNames& columns, SolverFile& found);

void adopt_solver_file(const SolverFile& solved, const Case& system, Submission& submission);

}  // namespace ecodispatch
