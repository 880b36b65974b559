#include "support/cases.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace ecodispatch::test {

std::filesystem::path data_path(const std::string& name) {
  return std::filesystem::path(ECODISPATCH_ROOT) / "data" / name;
}

Case thesis_case(const std::string& name, const std::string& table) {
  const auto folder = data_path("obessis-1992/" + name);
  ReadOptions options;
  if (!table.empty()) options.limits = folder / ("limits-" + table + ".csv");
  return read_case(folder, options);
}

Unit unit_with_cost(const std::string& name, double pmin, double pmax, double cost_1, double cost_2) {
  return {.name = name, .pmin = pmin, .pmax = pmax, .cost = {{0, cost_1, cost_2}}};
}

Case case_of(std::vector<Unit> units, std::vector<double> demand) {
  return {.units = std::move(units), .load = {std::move(demand)}};
}

Commitment commitment_of(const std::vector<std::string>& rows) {
  Commitment on(rows.size(), rows.front().size(), 0);
  for (std::size_t t = 0; t < on.periods(); ++t) {
    for (std::size_t i = 0; i < on.units(); ++i) on(t, i) = rows[t][i] == '1' ? 1 : 0;
  }
  return on;
}

Scratch::Scratch(const std::map<std::string, std::string>& files) {
  std::string pattern = std::filesystem::temp_directory_path() / "ecodispatch-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("no temporary folder");
  path_ = pattern;
  for (const auto& [name, text] : files) write(name, text);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void Scratch::write(const std::string& name, const std::string& text) const {
  std::ofstream(path_ / name, std::ios::binary) << text;
}

std::string Scratch::read(const std::string& name) const {
  std::ostringstream text;
  text << std::ifstream(path_ / name, std::ios::binary).rdbuf();
  return text.str();
}

Case case_from(const std::map<std::string, std::string>& files, const ReadOptions& options) {
  return read_case(Scratch(files).path(), options);
}

}  // namespace ecodispatch::test
