#include "io/csv_writer.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iomanip>
#include <ostream>

#include "io/text_file.hpp"

namespace ecodispatch {

void CsvWriter::add(std::string heading, std::vector<std::string> cells) {
  cells.insert(cells.begin(), std::move(heading));
  columns_.push_back(std::move(cells));
}

void CsvWriter::add(std::string heading, const std::vector<std::optional<double>>& values) {
  std::vector<std::string> cells;
  cells.reserve(values.size());
  for (const auto value : values)
    cells.push_back(value && std::isfinite(*value) ? fmt::format("{}", *value) : "");
  add(std::move(heading), std::move(cells));
}

void CsvWriter::add(std::string heading, const std::vector<double>& values) {
  add(std::move(heading), std::vector<std::optional<double>>(values.begin(), values.end()));
}

void CsvWriter::save(const std::filesystem::path& file) const {
  if (columns_.empty() || columns_.front().size() == 1) return;
  write_whole(file, [&](std::ostream& out) {
    for (std::size_t row = 0; row < columns_.front().size(); ++row) {
      for (const std::vector<std::string>& column : columns_) {
        const std::string& cell = column[row];
        cell.find_first_of(",\"\r\n") == std::string::npos ? out << cell : out << std::quoted(cell, '"', '"');
        out << (&column == &columns_.back() ? '\n' : ',');
      }
    }
  });
}

}  // namespace ecodispatch
