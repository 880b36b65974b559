#pragma once

#include "ecodispatch/model/result.hpp"
#include "report.hpp"

namespace ecodispatch::validation {

/// The thesis's cases under data/ and its printed tables.
class Thesis {
 public:
  static constexpr const char* paper = "obessis-1992";

  explicit Thesis(std::filesystem::path root) : root_(std::move(root)) {}

  /// With the caps of one of its tables, or none.
  [[nodiscard]] Case system(const std::string& name, const std::string& table = "") const;
  [[nodiscard]] std::vector<PrintedRow> printed(const std::string& name) const;

 private:
  std::filesystem::path root_;
};

/// `quantity` is energy, fuel, cost or a pollutant.
[[nodiscard]] double amount_of(const Totals& totals, const std::string& quantity);
/// `unit` may be TOTAL.
[[nodiscard]] const Totals& totals_of(const Result& result, const std::string& unit);

void validate_unconstrained(const Thesis& thesis, Report& report);
void validate_starts(const Thesis& thesis, Report& report);
void validate_capped(const Thesis& thesis, Report& report);
void validate_text(const Thesis& thesis, Report& report);

/// The least cost by GSL's Newton solver on eqs. 4.15 to 4.17, with every cap an equality, as the thesis has
/// it. For the thesis's own curves. NaN if it does not converge.
[[nodiscard]] double gsl_least_cost(const Case& system);

}  // namespace ecodispatch::validation
