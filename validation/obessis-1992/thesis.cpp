#include "obessis-1992/thesis.hpp"

#include <algorithm>

#include "ecodispatch/io/read_case.hpp"

namespace ecodispatch::validation {

Case Thesis::system(const std::string& name, const std::string& table) const {
  const std::filesystem::path folder = root_ / "data" / paper / name;
  ReadOptions options;
  if (!table.empty()) options.limits = folder / ("limits-" + table + ".csv");
  return read_case(folder, options);
}

std::vector<PrintedRow> Thesis::printed(const std::string& name) const {
  return read_printed(root_ / "validation" / paper / "published" / (name + ".csv"));
}

double amount_of(const Totals& totals, const std::string& quantity) {
  if (quantity == "energy") return totals.energy;
  if (quantity == "fuel") return totals.fuel;
  return quantity == "cost" ? totals.cost : totals.emissions.at(quantity);
}

const Totals& totals_of(const Result& result, const std::string& unit) {
  if (!has_schedule(result.status))
    throw std::runtime_error("a case of the thesis was not solved: " + result.reason);
  if (unit == "TOTAL") return result.system;
  return result.units.at(std::ranges::find(result.units, unit, &Totals::name) - result.units.begin());
}

void validate_obessis(const std::filesystem::path& root, Report& report) {
  const Thesis thesis(root);
  validate_unconstrained(thesis, report);
  validate_starts(thesis, report);
  validate_capped(thesis, report);
  validate_text(thesis, report);
}

}  // namespace ecodispatch::validation
