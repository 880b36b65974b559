#include "io/csv/csv_writer.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iomanip>
#include <sstream>

#include "io/csv/csv_lexer.hpp"
#include "io/text/text_file.hpp"

namespace ecodispatch {

namespace {

/// An apostrophe keeps a spreadsheet from running the text, and quotes keep any reader from splitting it.
std::string as_cell(std::string text) {
  if (looks_like_formula(text)) text.insert(0, 1, '\'');
  if (text.find_first_of(",;\t|\"\r\n") == std::string::npos && !text.starts_with('#') &&
      !text.starts_with("//"))
    return text;
  std::ostringstream cell;
  cell << std::quoted(text, '"', '"');
  return cell.str();
}

}  // namespace

void CsvWriter::add(std::string heading, std::vector<std::string> cells) {
  cells.insert(cells.begin(), std::move(heading));
  for (std::string& cell : cells) cell = as_cell(std::move(cell));
  columns_.push_back(std::move(cells));
}

void CsvWriter::add(std::string heading, const std::vector<std::optional<double>>& values) {
  std::vector<std::string>& cells = columns_.emplace_back(std::vector{as_cell(std::move(heading))});
  cells.reserve(values.size() + 1);
  for (const auto value : values)
    cells.push_back(value && std::isfinite(*value) ? fmt::format("{}", *value) : "");
}

void CsvWriter::add(std::string heading, const std::vector<double>& values) {
  add(std::move(heading), std::vector<std::optional<double>>(values.begin(), values.end()));
}

void CsvWriter::save(const std::filesystem::path& file) const {
  if (columns_.empty() || columns_.front().size() == 1) return;
  write_whole(file, [&](std::ostream& out) {
    for (std::size_t row = 0; row < columns_.front().size(); ++row) {
      for (const std::vector<std::string>& column : columns_) {
        out << column[row] << (&column == &columns_.back() ? '\n' : ',');
      }
    }
  });
}

}  // namespace ecodispatch
