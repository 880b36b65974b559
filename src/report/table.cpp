#include "report/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <sstream>

namespace ecodispatch {
namespace {

std::size_t width_of(std::string_view text) {
  const auto continues_character = [](char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; };
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

int decimals_for(double size, int decimals, int digits) {
  if (size == 0 || digits == 0 || !std::isfinite(size)) return decimals;
  return std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(size)))), decimals, 12);
}

}  // namespace

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return text;
}

std::string grouped(double value, int decimals, int digits) {
  std::string text = fmt::format("{:.{}f}", std::abs(value), decimals_for(value, decimals, digits));
  for (std::size_t at = std::min(text.find('.'), text.size()); at > 3; at -= 3) text.insert(at - 3, 1, ',');
  return value < 0 && text.find_first_not_of("0.") != std::string::npos ? fmt::format("-{}", text) : text;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(static_cast<double>(count), 0), noun, count == 1 ? "" : "s");
}

void write_paragraph(std::ostream& out, std::string_view text) {
  constexpr std::size_t line_width = 100;
  std::istringstream words(printable(std::string(text)));
  std::size_t column = 0;
  for (std::string word; words >> word; column += width_of(word) + 1) {
    if (column + width_of(word) > line_width) column = 0;
    out << (column == 0 ? '\n' : ' ') << word;
  }
  out << '\n';
}

void write_note(std::ostream& out, const std::string& note) {
  if (!note.empty()) write_paragraph(out, "About this case: " + note);
}

void write_figure(std::ostream& out, const std::string& name, double value, std::string_view remark) {
  out << fmt::format("  {:<12}{:>18}{}{}\n", printable(name), grouped(value, 2, 6),
                     remark.empty() ? "" : "   ", remark);
}

void Table::add_text(std::string heading, std::vector<std::string> cells) {
  add_formatted(std::move(heading), std::move(cells));
  columns_.back().left_aligned = true;
}

void Table::add_formatted(std::string heading, std::vector<std::string> cells) {
  cells.insert(cells.begin(), std::move(heading));
  for (std::string& cell : cells) cell = printable(std::move(cell));
  columns_.push_back({std::move(cells), false});
}

void Table::add_numbers(std::string heading, const std::vector<std::optional<double>>& values, int decimals) {
  const auto is_shown = [](std::optional<double> value) { return value && std::isfinite(*value); };
  double largest = 0;
  for (const auto value : values) largest = std::max(largest, is_shown(value) ? std::abs(*value) : 0);
  const int places = decimals_for(largest, decimals, 5);
  add_formatted(std::move(heading), column_of<std::string>(values, [&](std::optional<double> value) {
                  return is_shown(value) ? grouped(*value, places) : "-";
                }));
}

void Table::write(std::ostream& out, bool total) const {
  constexpr std::size_t gutter = 2;
  std::vector<std::size_t> widths;
  std::string rule;
  for (const Column& column : columns_) {
    widths.push_back(width_of(std::ranges::max(column.cells, {}, width_of)));
    rule += std::string(gutter, ' ') + std::string(widths.back(), '-');
  }
  const std::size_t rows = columns_.front().cells.size();
  out << '\n';
  for (std::size_t row = 0; row < rows; ++row) {
    if (row == 1 || (total && row + 1 == rows)) out << rule << '\n';
    std::string line;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const std::string& cell = columns_[k].cells[row];
      const std::string padding(widths[k] - width_of(cell), ' ');
      line += std::string(gutter, ' ') + (columns_[k].left_aligned ? cell + padding : padding + cell);
    }
    out << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
  }
}

}  // namespace ecodispatch
