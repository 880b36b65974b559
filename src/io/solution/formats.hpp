#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/verdict.hpp"

// One reader for each kind of solution. Each fills a blank submission, and leaves NaN where the file says
// nothing.
namespace ecodispatch {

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

  std::string format{};
  std::string status{};
  std::optional<double> objective{};
  std::optional<double> bound{};
  double rounding = 0;  ///< As in a Submission.
  std::vector<Value> values{};
  bool omits_zeros = false;
};

/// Empty if the text is not a file of HiGHS, CBC, SCIP or Gurobi. The names point into it.
[[nodiscard]] std::optional<SolverFile> parse_solver_file(std::string_view text, const std::string& file);

}  // namespace ecodispatch
