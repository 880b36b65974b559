#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <sstream>

namespace ecodispatch::validation {
namespace {

double half_of_last_digit(const std::string& printed) {
  const std::size_t point = printed.find('.');
  return 0.5 *
         std::pow(10.0, point == std::string::npos ? 0 : -static_cast<double>(printed.size() - point - 1));
}

std::string csv_cell(const std::string& text) {
  if (text.find_first_of(",\"") == std::string::npos) return text;
  std::ostringstream cell;
  cell << std::quoted(text, '"', '"');
  return cell.str();
}

}  // namespace

void Report::add_difference(const Figure& figure, double computed, const std::string& known_cause) {
  rows_.push_back({figure, computed, "differs", known_cause.empty() ? "unexplained" : known_cause});
  if (known_cause.empty()) {
    failures_.push_back(fmt::format("{} {} {}: published {}, computed {}", figure.paper, figure.table,
                                    figure.item, figure.published, computed));
  }
}

void Report::compare(const Figure& figure, double computed, const Allowance& allowance,
                     const std::string& known_cause) {
  const double beyond_digits =
      std::abs(computed - std::stod(figure.published)) - half_of_last_digit(figure.published);
  if (beyond_digits <= 0) {
    rows_.push_back({figure, computed, "match", ""});
  } else if (beyond_digits <= allowance.amount) {
    rows_.push_back({figure, computed, "close", allowance.reason});
  } else {
    add_difference(figure, computed, known_cause);
  }
}

void Report::compare_with_limit(const Figure& figure, double computed, const std::string& known_cause) {
  if (computed > std::stod(figure.published)) return add_difference(figure, computed, known_cause);
  rows_.push_back({figure, computed, "close", "the published figure is an upper limit, and it holds"});
}

void Report::add_claim(const Figure& figure, bool holds, double computed, const std::string& meaning) {
  rows_.push_back(
      {figure, computed, holds ? "close" : "differs",
       fmt::format("the claim {} on our data; computed: {}", holds ? "holds" : "does not hold", meaning)});
}

void Report::add_no_data(const Figure& figure, const std::string& missing) {
  rows_.push_back({figure, std::nullopt, "no-data", missing});
}

void Report::cross_check(const std::string& what, double value, double reference, double tolerance) {
  const double error = std::abs(value / reference - 1);
  cross_checks_.push_back(fmt::format("  {:<58}{:>18.6f}{:>10.0e}", what, value, error));
  if (!(error <= tolerance)) failures_.push_back(fmt::format("{}: {} against {}", what, value, reference));
}

void Report::write_csv(const std::filesystem::path& path) const {
  const std::filesystem::path draft = path.string() + ".part";
  std::ofstream file(draft);
  file << "paper,table,item,published,computed,verdict,note\n";
  for (const auto& [figure, computed, verdict, note] : rows_) {
    file << fmt::format("{},{},{},{},{},{},{}\n", figure.paper, csv_cell(figure.table), csv_cell(figure.item),
                        csv_cell(figure.published), computed ? fmt::format("{:.10g}", *computed) : "",
                        verdict,
                        csv_cell(figure.basis + (figure.basis.empty() || note.empty() ? "" : "; ") + note));
  }
  file.close();
  if (!file) throw std::runtime_error(draft.string() + " could not be written");
  std::filesystem::rename(draft, path);
}

void Report::print_summary() const {
  constexpr std::array verdicts = {"match", "close", "differs", "no-data"};
  fmt::print("  {:<17}{:<26}{:>8}  {}\n", "Paper", "Table", fmt::join(verdicts, ""), "Rests on");
  for (auto first = rows_.begin(); first != rows_.end();) {
    const auto last = std::find_if(first, rows_.end(),
                                   [&](const Row& row) { return row.figure.table != first->figure.table; });
    fmt::print("  {:<17}{:<26}", first->figure.paper, first->figure.table);
    for (const char* verdict : verdicts)
      fmt::print("{:>8}", std::ranges::count(first, last, verdict, &Row::verdict));
    const bool one_basis =
        std::all_of(first, last, [&](const Row& row) { return row.figure.basis == first->figure.basis; });
    fmt::print("  {}\n", one_basis ? first->figure.basis : "see each row");
    first = last;
  }
  fmt::print("\n  {:<58}{:>18}{:>10}\n{}\n", "Cross-check", "Objective", "Error",
             fmt::join(cross_checks_, "\n"));
  for (const std::string& failure : failures_) fmt::print("FAILED: {}\n", failure);
}

std::vector<PrintedRow> read_printed(const std::filesystem::path& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error(path.string() + " cannot be read");
  std::vector<std::string> header;
  std::vector<PrintedRow> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream cells(line);
    const bool is_header = header.empty();
    if (!is_header) rows.emplace_back();
    std::size_t column = 0;
    for (std::string cell; std::getline(cells, cell, ','); ++column) {
      if (is_header) header.push_back(cell);
      if (!is_header) rows.back()[header.at(column)] = cell;
    }
  }
  return rows;
}

}  // namespace ecodispatch::validation
