#pragma once

#include <optional>
#include <vector>

#include "commit/lagrange/bundle.hpp"
#include "commit/search.hpp"

namespace ecodispatch {

/// A commitment as a covering problem: energy has a fixed price, and the capacity that is on must reach the
/// demand and reserve of each period. Prices see only the margin; this sees that units come whole.
class Cover {
 public:
  /// False if lines or products can make a commitment fail that has the capacity.
  [[nodiscard]] static bool sees_all_rows(const Problem& problem) {
    return problem.rows_of(RowKind::product).empty() && !problem.has_line_limits();
  }

  Cover(Fleet& fleet, Search& search, const Bundle& bundle, const Commitment& on);

  /// Turns on what covers the shortages most cheaply. False if that cannot be done.
  bool fill();
  /// Asks for so much more capacity than is on in period `t`.
  void require_more(std::size_t t, double amount) { spare_[t] = -amount; }
  /// Turns off what is not needed, and swaps the ends of runs for cheaper ones. False if it finds nothing.
  bool improve();
  [[nodiscard]] Commitment commitment() const;

 private:
  struct Option {
    std::size_t unit;
    std::vector<Choice> on;
    std::optional<double> value{};  ///< Worked out when first needed.
  };

  void prepare();
  /// The most that the unit can deliver by period, with its ramps from each start, and what it gives while
  /// off.
  void find_ceilings(const Option& option, std::vector<double>& ceilings) const;
  [[nodiscard]] double value_of(std::size_t unit);
  /// The unit's best plan under fixed_, if its value is under `cutoff`.
  [[nodiscard]] std::optional<Option> best_option(std::size_t unit, double cutoff);
  /// Returns the one that it replaces.
  Option exchange(Option option);
  void adopt(Option option);
  [[nodiscard]] bool repeats_identical(std::size_t unit) const;
  [[nodiscard]] std::vector<std::size_t> likely_helpers(std::size_t t, std::size_t barred) const;
  bool help_period(std::size_t t, std::size_t barred);
  bool fill_without(std::size_t barred);
  void shed(std::size_t unit);
  void shed_all();
  bool try_without(std::size_t unit, std::size_t begin, std::size_t end);

  Fleet& fleet_;
  Search& search_;  ///< Only for its deadline.
  DualPrices prices_;
  std::size_t periods_;
  std::vector<Option> options_;       ///< By unit.
  std::vector<double> spare_;         ///< MW of capacity beyond the need, by period.
  Grid<double> period_values_;        ///< Of running at the best output.
  std::vector<std::size_t> burdens_;  ///< The units that are on in some period at a loss.
  std::vector<Option> replaced_;      ///< Since the last move began, to undo it.
  double saving_ = 0;                 ///< Likewise.
  int swaps_left_ = 150;              ///< Each looks at every unit.
  /// Whether a shortage that no unit can cover is left to the dispatch: storage may give more than it was
  /// counted with, or the shortage may have a price.
  bool may_fall_short_ = false;
  UnitSolver solver_;
  Plan plan_;
  Decisions fixed_;
  std::vector<double> old_ceilings_, new_ceilings_;
};

}  // namespace ecodispatch
