#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <iostream>

#include "cli/commands.hpp"
#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/io/write_tables.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatch.hpp"

namespace ecodispatch::cli {
namespace {

std::pair<std::string, double> parse_assignment(std::string_view flag, const std::string& text) {
  const std::size_t equals = text.rfind('=');
  double value = 0;
  if (equals != std::string::npos && equals > 0) {
    const char* end = text.data() + text.size();
    const auto parsed = std::from_chars(text.data() + equals + 1, end, value);
    if (parsed.ec == std::errc{} && parsed.ptr == end && std::abs(value) < 1e30)
      return {pollutant_name(text.substr(0, equals)), value};
  }
  throw Error(fmt::format("{0} {1}: expected a pollutant and a number, as in {0} {2}", flag, text,
                          flag == "--reduce" ? "co2=0.2" : "nox=800"));
}

}  // namespace

std::string pollutant_name(std::string text) {
  std::ranges::transform(text, text.begin(),
                         [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  return text;
}

void refuse_to_overwrite_input(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const fs::path output = arguments.output_path;
  std::error_code missing;
  const bool is_in_case =
      fs::equivalent(fs::absolute(output, missing).parent_path(), arguments.case_path, missing);
  if (is_in_case && (output.extension() == ".csv" || output.filename() == "note.txt"))
    throw Error({output.string()}, "a case's tables are named so; name another file");
  for (const std::string& input :
       {arguments.case_path, arguments.solution_path, arguments.limits.value_or("")}) {
    if (fs::equivalent(input, output, missing))
      throw Error({output.string()}, "this is an input; name another file");
  }
}

void check_tables_path(const Arguments& arguments) {
  if (arguments.tables_path.empty()) return;
  namespace fs = std::filesystem;
  std::error_code missing;
  for (const std::string& input :
       {arguments.case_path, arguments.solution_path, arguments.limits.value_or("")}) {
    const fs::path place = fs::canonical(input, missing);
    if (fs::equivalent(place, arguments.tables_path, missing) ||
        fs::equivalent(place.parent_path(), arguments.tables_path, missing))
      throw Error({arguments.tables_path}, "this folder holds an input; name another");
  }
  require_free_for_results(arguments.tables_path);
}

void check_report_path(const Arguments& arguments) {
  if (arguments.report_path.empty()) return;
  const std::filesystem::path file = std::filesystem::absolute(arguments.report_path);
  if (file.extension() != ".html" && file.extension() != ".htm")
    throw Error({arguments.report_path}, "the name of a report must end in .html");
  if (std::error_code missing; !std::filesystem::is_directory(file.parent_path(), missing))
    throw Error({arguments.report_path}, "cannot be written: its folder does not exist");
}

Case load_case(const Arguments& arguments) {
  Case system =
      read_case(arguments.case_path, {arguments.demand, arguments.limits, arguments.period_minutes});
  if (arguments.line_limit && system.lines.empty()) throw Error("--line-limit needs lines.csv");
  for (Line& line : system.lines) line.limit = arguments.line_limit.value_or(line.limit);
  if (arguments.n_minus_1) add_line_contingencies(system);
  if (arguments.company.empty()) return system;
  if (arguments.demand) system.company_loads[arguments.company] = system.load;
  return company_case(system, arguments.company);
}

namespace {

std::map<std::string, double> amounts_by_pollutant(const char* flag, const std::vector<std::string>& texts) {
  std::map<std::string, double> amounts;
  for (const std::string& text : texts) {
    const auto [pollutant, amount] = parse_assignment(flag, text);
    if (!amounts.emplace(pollutant, amount).second)
      throw Error(fmt::format("{} is given twice for {}", flag, pollutant));
  }
  return amounts;
}

}  // namespace

std::map<std::string, double> prices_of(const Arguments& arguments) {
  return amounts_by_pollutant("--price", arguments.prices);
}

std::map<std::string, double> budgets_of(const Arguments& arguments) {
  return amounts_by_pollutant("--budget", arguments.budgets);
}

std::vector<Cap> caps_of(const Arguments& arguments) {
  std::vector<Cap> caps;
  for (const std::string& text : arguments.caps) {
    const auto [pollutant, amount] = parse_assignment("--cap", text);
    caps.push_back({pollutant, amount});
  }
  return caps;
}

std::map<std::string, std::vector<double>> parse_lists(std::string_view flag,
                                                       const std::vector<std::string>& texts) {
  std::map<std::string, std::vector<double>> lists;
  for (const std::string& text : texts) {
    const std::size_t first = text.rfind('=') + 1;
    for (std::size_t start = first; start <= text.size();) {
      const std::size_t end = std::min(text.find(',', start), text.size());
      const auto [pollutant, value] =
          parse_assignment(flag, text.substr(0, first) + text.substr(start, end - start));
      lists[pollutant].push_back(value);
      start = end + 1;
    }
  }
  return lists;
}

CommitMethod commit_method(const std::string& name) {
  for (const auto method : {CommitMethod::dp, CommitMethod::lagrange, CommitMethod::milp,
                            CommitMethod::priority, CommitMethod::paths, CommitMethod::benders}) {
    if (name == to_string(method)) return method;
  }
  return CommitMethod::automatic;
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << '\n';
}

}  // namespace ecodispatch::cli
