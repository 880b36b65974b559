#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "io/csv/csv.hpp"
#include "io/solution/formats.hpp"

namespace ecodispatch {
namespace {

/// The lines of a text that are not blank, cut into words.
class Lines {
 public:
  Lines(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) { next(); }

  bool next() {
    words.clear();
    while (words.empty() && !rest_.empty()) {
      const std::size_t end = std::min(rest_.find_first_of("\r\n"), rest_.size());
      line = trim(rest_.substr(0, end));
      rest_.remove_prefix(std::min(end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1), rest_.size()));
      ++row_;
      for (std::string_view left = line; !left.empty();) {
        words.push_back(left.substr(0, left.find_first_of(" \t")));
        left = trim(left.substr(words.back().size()));
      }
    }
    if (words.empty()) line = {};
    return !at_end();
  }
  [[nodiscard]] bool at_end() const { return words.empty(); }
  [[nodiscard]] std::string after(std::string_view prefix) const {
    return std::string(trim(line.substr(line.find(prefix) + prefix.size())));
  }
  [[noreturn]] void fail(const std::string& cause) const { throw Error({file_, row_}, cause); }

  [[nodiscard]] double number(std::size_t word) const {
    const auto value = word < words.size() ? parse_number(words[word]) : std::nullopt;
    if (!value || !std::isfinite(*value))
      fail(fmt::format("a number is needed as word {} of '{}'", word + 1, line));
    return *value;
  }
  /// The last word, unless it is a solver's mark for no value.
  [[nodiscard]] std::optional<double> objective() const {
    const auto value = parse_number(words.back());
    return value && std::abs(*value) < 1e20 ? value : std::nullopt;
  }
  [[nodiscard]] SolverFile::Value value(std::size_t name, std::size_t word) const {
    const double amount = number(word);
    return {words[name], amount, row_};
  }

  std::string_view line;
  std::vector<std::string_view> words;

 private:
  std::string_view rest_;
  std::string file_;
  std::size_t row_ = 0;
};

/// The raw and sparse styles. The duals that follow have the same heading and names.
SolverFile read_highs(Lines& lines) {
  SolverFile found{"highs"};
  while (!lines.at_end() && !lines.line.starts_with("# Columns") && !lines.line.starts_with("# Dual")) {
    if (lines.line == "Model status" && lines.next()) found.status = lines.line;
    if (lines.line.starts_with("Objective ")) found.objective = lines.objective();
    if (lines.line.starts_with("Objective_bound ")) found.bound = lines.objective();
    lines.next();
  }
  if (!lines.line.starts_with("# Columns")) return found;
  const double count = lines.number(2);
  found.omits_zeros = count < 0;
  while (lines.next() && !lines.line.starts_with('#')) found.values.push_back(lines.value(0, 1));
  if (static_cast<double>(found.values.size()) != std::abs(count))
    lines.fail(fmt::format("the file promises {} columns, but has {}", std::abs(count), found.values.size()));
  return found;
}

/// A table in which the status and the dual may be blank: index, status, lower, upper, primal, dual, type,
/// name.
SolverFile read_highs_table(Lines& lines) {
  SolverFile found{.format = "highs", .rounding = 5e-6};
  lines.next();
  while (lines.next() && lines.line != "Rows") {
    const bool has_status = lines.words.size() > 1 && !parse_number(lines.words[1]);
    const std::size_t primal = has_status ? 4 : 3;
    if (primal < lines.words.size() && !parse_number(lines.words[primal])) continue;
    found.values.push_back(lines.value(lines.words.size() - 1, primal));
  }
  while (lines.next()) {
    if (lines.line.starts_with("Model status:")) found.status = lines.after(":");
    if (lines.line.starts_with("Objective value:")) found.objective = lines.objective();
    if (lines.line.starts_with("Objective bound:")) found.bound = lines.objective();
  }
  return found;
}

constexpr std::string_view cbc_objective = "- objective value";

/// Index, name, value and reduced cost, after ** if the value is outside its bounds.
SolverFile read_cbc(Lines& lines) {
  SolverFile found{.format = "cbc",
                   .status = std::string(trim(lines.line.substr(0, lines.line.find(cbc_objective)))),
                   .objective = lines.objective(),
                   .omits_zeros = true};
  while (lines.next()) {
    const std::size_t name = lines.words[0] == "**" ? 2 : 1;
    found.values.push_back(lines.value(name, name + 1));
  }
  return found;
}

/// Lines of a name and a value. SCIP adds a heading and (obj:c); Gurobi adds comments.
SolverFile read_pairs(Lines& lines) {
  SolverFile found{"gurobi"};
  for (; !lines.at_end(); lines.next()) {
    const bool is_scip_objective = lines.line.starts_with("objective value:");
    const bool is_status = lines.line.starts_with("solution status:");
    if (is_scip_objective || is_status || lines.words.back().starts_with("(obj:")) found.format = "scip";
    if (is_status) {
      found.status = lines.after(":");
    } else if (is_scip_objective || lines.line.starts_with("# Objective value")) {
      found.objective = lines.objective();
    } else if (!lines.line.starts_with('#') && lines.line != "no solution available") {
      found.values.push_back(lines.value(0, 1));
    }
  }
  found.omits_zeros =
      found.format == "scip" || std::ranges::count(found.values, 0, &SolverFile::Value::value) == 0;
  return found;
}

bool looks_like_pairs(Lines lines) {
  if (lines.line.starts_with("solution status:") || lines.line.starts_with("objective value:") ||
      lines.line == "no solution available")
    return true;
  while (lines.line.starts_with('#')) lines.next();
  if (lines.words.size() < 2 || lines.line.find_first_of(",;") != std::string_view::npos) return false;
  return parse_number(lines.words[1]) && (lines.words.size() == 2 || lines.words[2].starts_with("(obj:"));
}

}  // namespace

std::optional<SolverFile> parse_solver_file(std::string_view text, const std::string& file) {
  Lines lines(text, file);
  if (lines.line == "Model status" || lines.line == "# Primal solution values") return read_highs(lines);
  if (lines.line == "Columns") return read_highs_table(lines);
  if (lines.line.find(cbc_objective) != std::string_view::npos) return read_cbc(lines);
  if (looks_like_pairs(lines)) return read_pairs(lines);
  return std::nullopt;
}

}  // namespace ecodispatch
