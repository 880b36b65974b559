#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/verdict.hpp"

// The habits of tables in papers.
namespace ecodispatch {

/// Whether a row or column with this label sums up the outputs, as a total, the demand or a cost does.
[[nodiscard]] bool is_summary_label(std::string_view label, const std::vector<std::string>& pollutants);

/// A dash, or "off".
[[nodiscard]] bool marks_off(std::string_view cell);

/// The number in "3", "H3" or "Hour 3".
[[nodiscard]] std::optional<double> period_in_label(std::string_view label);

/// Finds a unit by the number that its name ends in, from a label such as "3", "P3" or "Unit 3 (MW)".
class UnitNumbers {
 public:
  explicit UnitNumbers(const Case& system);

  [[nodiscard]] std::optional<std::size_t> unit(std::string_view label) const;

 private:
  std::map<std::string, std::optional<std::size_t>> units_;  ///< Empty where two share the number.
};

/// Widens `digits` to those that `text` shows of `value`.
void note_digits(std::string_view text, double value, PrintedDigits& digits);

}  // namespace ecodispatch
