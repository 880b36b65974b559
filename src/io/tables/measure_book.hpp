#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/csv/csv.hpp"
#include "io/text/measure.hpp"

namespace ecodispatch {

/// The units that the headings of one case state. Power, time and length are converted to ours. Money, fuel
/// and each pollutant are counted in the first unit that the case states for them, and the others are
/// converted to it. See docs/files.md.
class MeasureBook {
 public:
  explicit MeasureBook(double period_hours) : period_hours_(period_hours) {}

  /// Sets the conversion of each column of the table of that `kind`. Throws Error for a unit that is not
  /// understood, has the wrong dimension, or cannot be squared with the others.
  void settle(CsvReader& table, std::string_view kind);
  /// For a currency sign in a cell.
  [[nodiscard]] std::optional<std::string> currency_objection(const CsvReader& table, std::size_t column,
                                                              std::string_view sign);

  /// A column's part in money, fuel or a pollutant.
  struct Use {
    std::size_t column;
    std::string subject;  ///< "money", "fuel", or "emit_" and the pollutant, if the heading names it.
    int exponent;
    std::optional<Amount> stated;
    bool is_plain;  ///< Stated beside MW and hours, so that other columns may well be in it too.
  };

 private:
  struct Entry {
    std::optional<Amount> unit{};
    std::string source{};    ///< The column that gave the unit.
    std::string unstated{};  ///< A column that gives none.
    bool is_open = false;    ///< Whether a column without a unit could be in more than one.
    bool has_warned = false;
  };

  /// Each use's factor. All are of one subject.
  std::vector<double> agree(CsvReader& table, const std::vector<Use>& uses);
  static void choose_unit(CsvReader& table, const std::vector<Use>& uses, Entry& entry);
  void convert_amounts(CsvReader& table, const std::vector<Use>& uses);
  void check_kilograms(CsvReader& table);

  double period_hours_;
  std::map<std::string, Entry> entries_;
  std::string other_power_;     ///< A column that is in kW, say.
  std::string unstated_power_;  ///< One that has MW in its unit, and does not say so.
  bool has_warned_of_power_ = false;
};

}  // namespace ecodispatch
