#pragma once

#include <map>
#include <vector>

#include "dispatch/nonconvex/period_search.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

/// A problem's periods as search_period() takes them, with the limits and the spinning reserve that lie
/// within one. Ramps between periods, lines and the other rows are left out, so together they relax the
/// problem.
class PeriodModels {
 public:
  /// Whether each resource has nothing but its curves and its range in a period.
  [[nodiscard]] static bool can_state(const Problem& problem);
  /// Whether a row is an upper limit on one pollutant, in any periods.
  [[nodiscard]] static bool is_plain_limit(const CouplingRow& row);

  /// The problem must stay in place.
  explicit PeriodModels(const Problem& problem);

  [[nodiscard]] PeriodModel model(std::size_t t) const;
  /// In the order of the model's caps.
  [[nodiscard]] const std::vector<const CouplingRow*>& rows(std::size_t t) const { return rows_[t]; }
  /// A plain limit or a reserve as a cap on period `t` alone.
  [[nodiscard]] PeriodCap cap_of(const CouplingRow& row, std::size_t t) const;
  /// The plain limits over several periods.
  [[nodiscard]] const std::vector<const CouplingRow*>& long_limits() const { return long_limits_; }

 private:
  const Problem& problem_;
  std::map<const Curves*, std::vector<Arc>> convex_arcs_;
  std::vector<std::vector<const CouplingRow*>> rows_;
  std::vector<const CouplingRow*> long_limits_;
};

}  // namespace ecodispatch
