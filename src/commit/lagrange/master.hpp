#pragma once

#include <vector>

#include "commit/lagrange/rows.hpp"
#include "model/random.hpp"

namespace ecodispatch {

/// Identical units under the same fixings, with the plans that have been found for them.
struct Pool {
  std::vector<std::size_t> units;
  std::vector<Fixed> fixed{};  ///< By period; may be empty.
  std::vector<PlanColumn> columns{};
  double value = 0;         ///< Of one unit's best plan, at the prices last tried.
  double centre_value = 0;  ///< The same at the centre.
  int quiet = 0;            ///< Passes since it last had a new plan.

  [[nodiscard]] double count() const { return static_cast<double>(units.size()); }
};

/// A column's cost less its revenue.
[[nodiscard]] double reduced_cost(const PlanColumn& column, const Vector& prices);
[[nodiscard]] double reduced_cost(const Slab& slab, const Vector& prices);

/// The bundle's quadratic program, in the weights of the plans. The prices follow from them, as
/// centre + step * (target - activity), each held within its range.
class Master {
 public:
  /// Moves weight between plans until a sweep over all of them could gain less than `tolerance`.
  void solve(std::vector<Pool>& pools, PricedRows& rows, const Vector& centre, double step, double tolerance,
             Random& random);

  [[nodiscard]] const Vector& prices() const { return prices_; }
  /// The mixed plans' cost less revenue, with the targets' worth: no less than the dual at these prices.
  [[nodiscard]] double value() const { return value_; }

 private:
  /// Each returns what the pool or slab lacked of its best before the move.
  double improve(Pool& pool, const PricedRows& rows, bool is_thorough);
  double improve(Slab& slab, const PricedRows& rows);
  /// The mixed plans' cost. Sets missing_.
  double add_up(const std::vector<Pool>& pools, const PricedRows& rows);

  double step_ = 0;
  double value_ = 0;
  Vector missing_;  ///< target - activity
  Vector raw_;      ///< The prices before their ranges hold them.
  Vector prices_;
  std::vector<Pool*> choosing_, moving_;
};

}  // namespace ecodispatch
