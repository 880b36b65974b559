#pragma once

#include <span>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// H = -d emitted / d price for all of a problem's caps, as products with vectors. There is no B matrix.
///
/// A change in the prices adds d_i to the incremental cost of unit i. Off its limits and kinks, the unit
/// moves by r_i (m - d_i), where r_i is 1 / its curvature and m, the mean of d weighted by r, keeps the
/// balance. So H is sparse but for one rank in each period, and a product is a few passes over the schedule.
class PriceResponse {
 public:
  /// The problem must stay in place.
  explicit PriceResponse(const Problem& problem);

  /// `power` is the dispatch at these prices.
  void set(std::span<const double> prices, const Grid<double>& power);
  [[nodiscard]] std::vector<double> diagonal() const;
  [[nodiscard]] std::vector<double> times(std::span<const double> change);

 private:
  /// Caps on one pollutant of the same units, all within the periods [begin, end).
  struct Group {
    std::vector<std::size_t> caps;
    std::span<const std::size_t> units;
    std::size_t pollutant;
    std::size_t begin;
    std::size_t end;
  };

  /// Sets the group's periods to the sum of the values of the caps that cover each.
  void spread(const Group& group, std::span<const double> by_cap, std::vector<double>& by_period) const;
  /// The transpose of that.
  void gather(const Group& group, std::span<const double> by_period, std::vector<double>& by_cap) const;

  const Problem& problem_;
  std::span<const CouplingRow> caps_;
  std::size_t periods_;
  std::vector<Group> groups_;
  double least_curvature_ = 1;  ///< What a straight piece counts as.
  // By unit and then period, so that the loops over a cap's periods are contiguous.
  std::vector<double> rates_;
  std::vector<std::vector<double>> slopes_;  ///< By pollutant; empty for one without a cap.
  std::vector<double> moves_;
  std::vector<double> inverse_total_rates_;  ///< By period; 0 if no unit can move.
};

}  // namespace ecodispatch
