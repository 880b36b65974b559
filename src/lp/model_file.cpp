#include "lp/model_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <ostream>
#include <sstream>
#include <tuple>

namespace ecodispatch {

std::vector<std::string> label_names(const std::vector<Label>& labels, const ModelNames& names) {
  std::map<std::tuple<std::size_t, std::size_t, std::size_t, std::string_view>, int> uses;
  std::vector<std::string> all;
  for (const Label& label : labels) {
    std::string& name = all.emplace_back(
        label.scenario == Label::none ? label.kind : fmt::format("s{}{}", label.scenario + 1, label.kind));
    if (name.ends_with('#')) {
      name.replace(name.size() - 1, 1, std::to_string(label.item + 1));
    } else if (const int use = ++uses[{label.unit, label.period, label.scenario, label.kind}]; use > 1) {
      name += std::to_string(use);
    }
    if (label.unit != Label::none) name.append("_").append(names.units[label.unit]);
    if (label.period != Label::none) name.append("_").append(std::to_string(label.period + 1));
  }
  return all;
}

std::vector<std::string> columns_in_file(const LinearProgram& program, const ModelNames& names) {
  const std::vector<std::string> columns = label_names(program.column_labels, names);
  std::vector<std::string> ordered;
  for (const int is_integer : {1, 0}) {
    for (std::size_t j = 0; j < program.columns(); ++j) {
      if (program.integrality[j] == is_integer) ordered.push_back(columns[j]);
    }
  }
  for (const auto& constant : names.constants) ordered.push_back(constant.first);
  return ordered;
}

// Readers have short line buffers, and need not know UTF-8.
void write_model_comment(std::ostream& out, char mark, std::string text) {
  constexpr std::size_t width = 76;
  std::ranges::replace_if(
      text, [](char c) { return c != '\n' && (c < ' ' || c > '~'); }, '?');
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    for (std::string_view rest = line; !rest.empty();) {
      const std::size_t length = rest.size() <= width ? width : std::min(rest.rfind(' ', width), width) + 1;
      out << mark << ' ' << rest.substr(0, length) << '\n';
      rest.remove_prefix(std::min(length, rest.size()));
    }
  }
}

void scale_rows(LinearProgram& program) {
  constexpr double small = 1.0 / 64;
  constexpr double huge = 1e4;
  constexpr double most_limit = 1e15;  // Solvers take 1e20 for infinity.
  const auto size_of = [](double value) { return std::abs(value); };
  for (std::size_t row = 0; row < program.rows(); ++row) {
    const std::span entries(program.values.data() + program.row_starts[row],
                            program.values.data() + program.row_starts[row + 1]);
    if (entries.empty()) continue;
    const double least = std::abs(std::ranges::min(entries, {}, size_of));
    double size = std::abs(std::ranges::max(entries, {}, size_of));
    for (const double limit : {program.row_low[row], program.row_high[row]})
      size = std::isfinite(limit) ? std::max(size, std::abs(limit) / most_limit) : size;
    const int exponent = size < small ? -std::ilogb(size) : least > huge ? -std::ilogb(least) : 0;
    for (double& entry : entries) entry = std::ldexp(entry, exponent);
    program.row_low[row] = std::ldexp(program.row_low[row], exponent);
    program.row_high[row] = std::ldexp(program.row_high[row], exponent);
  }
}

double scale_objective(LinearProgram& program) {
  double largest = 0;
  for (const double cost : program.cost) largest = std::max(largest, std::abs(cost));
  if (!(largest > 1e-18 && largest < 1e-4)) return 1;
  const double factor = std::pow(10.0, 1 - std::floor(std::log10(largest)));
  for (double& cost : program.cost) cost *= factor;
  return factor;
}

}  // namespace ecodispatch
