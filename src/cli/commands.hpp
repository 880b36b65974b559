#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/result.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/expand.hpp"
#include "ecodispatch/study/export.hpp"
#include "ecodispatch/study/fit.hpp"
#include "ecodispatch/study/generate.hpp"
#include "ecodispatch/study/scenarios.hpp"
#include "ecodispatch/study/verify.hpp"

namespace ecodispatch::cli {

enum ExitStatus { solved = 0, failed = 1, bad_input = 2 };

struct FitArguments {
  std::string model = "polynomial";
  std::string column;
  std::string power_column = "power";
  std::optional<std::size_t> degree;
  DynamicFitOptions dynamic;
};

/// The command line, as typed. Only command_line.cpp knows the parser.
struct Arguments {
  std::string case_path;
  std::optional<double> demand;
  std::optional<std::string> limits;
  double period_minutes = 60;
  std::string company;
  std::string method;
  std::string minimize;
  std::vector<std::string> prices;
  std::vector<std::string> caps;
  std::vector<std::string> budgets;
  std::string state_path;
  std::string pollutant;
  std::size_t points = 11;
  CommitOptions commit;  ///< Only its gap, time limit, paths and windows.
  VerifyOptions verify;  ///< Only its tolerances, time limit and hold_commitment.
  ExportOptions model;   ///< Only its tolerance.
  SuiteOptions suite;
  ScenarioOptions scenarios;
  FitArguments fit;
  std::size_t map_points = 100;
  std::optional<double> dispatch_seconds;
  std::optional<double> dispatch_gap;
  std::optional<double> claimed_cost;
  std::string tables_path;
  std::string report_path;
  bool compare = false;
  bool with_losses = false;
  bool n_minus_1 = false;
  ExpandOptions expand;  ///< Only its numbers.
  std::vector<std::string> reductions;
  std::string search;
  std::string line_rule;
  std::optional<double> line_limit;
  std::string solution_path;
  std::string output_path;
  bool require_optimal = false;
  int threads = 0;
  bool by_company = false;
  bool reciprocal_factors = false;
  bool trace = false;
  bool json = false;
  bool brief = false;
  bool full = false;
  bool best_effort = false;
  bool participation = false;
};

/// Parses the command line, and runs its command.
[[nodiscard]] int run(int argc, char** argv);

[[nodiscard]] ExitStatus run_dispatch(const Arguments& arguments);
[[nodiscard]] ExitStatus run_commit(const Arguments& arguments);
[[nodiscard]] ExitStatus run_frontier(const Arguments& arguments);
[[nodiscard]] ExitStatus run_stream(const Arguments& arguments);
[[nodiscard]] ExitStatus run_verify(const Arguments& arguments);
[[nodiscard]] ExitStatus run_expand(const Arguments& arguments);
[[nodiscard]] ExitStatus run_export(const Arguments& arguments);
[[nodiscard]] ExitStatus run_generate(const Arguments& arguments);

[[nodiscard]] ExitStatus run_new(const Arguments& arguments);
[[nodiscard]] ExitStatus run_convert(const Arguments& arguments);
[[nodiscard]] ExitStatus run_flow(const Arguments& arguments);
[[nodiscard]] ExitStatus run_fit(const Arguments& arguments);
[[nodiscard]] ExitStatus run_scenarios(const Arguments& arguments);
[[nodiscard]] ExitStatus run_air(const Arguments& arguments);

/// Throws Error if the output is an input, or would be taken for a table of the case.
void refuse_to_overwrite_input(const Arguments& arguments);
/// Throws Error, before any work is done, if --out names a folder that holds an input or anything but
/// results.
void check_tables_path(const Arguments& arguments);
/// The same for --report.
void check_report_path(const Arguments& arguments);
/// In lower case, as those of a case are read.
[[nodiscard]] std::string pollutant_name(std::string text);
/// The case, with --demand, --limits, --period-minutes, --line-limit, --n-1 and --company applied.
[[nodiscard]] Case load_case(const Arguments& arguments);
[[nodiscard]] std::map<std::string, double> prices_of(const Arguments& arguments);
[[nodiscard]] std::map<std::string, double> budgets_of(const Arguments& arguments);
[[nodiscard]] std::vector<Cap> caps_of(const Arguments& arguments);
/// Texts such as co2=5,10 by pollutant.
[[nodiscard]] std::map<std::string, std::vector<double>> parse_lists(std::string_view flag,
                                                                     const std::vector<std::string>& texts);
[[nodiscard]] CommitMethod commit_method(const std::string& name);
void print_warnings(const std::vector<std::string>& warnings);

}  // namespace ecodispatch::cli
