#pragma once

#include <span>
#include <vector>

namespace ecodispatch {

/// The master problem of Kelley's cutting-plane method (1960) for a few caps. It mixes known plans:
///
///   minimise    sum_c share_c * cost_c + sum_k limit_k * max(0, sum_c share_c * excess_ck)
///   subject to  sum_c share_c = 1,  share >= 0.
///
/// Its duals are the next prices to try, each between 0 and its limit. It is solved many thousand times a
/// second, so by a dense simplex method that goes on from its last basis.
class CapMaster {
 public:
  /// `scales` are the sizes of the caps' amounts.
  explicit CapMaster(std::vector<double> scales) : scales_(std::move(scales)), rows_(scales_.size() + 1) {}

  void clear() { costs_.clear(); }
  void add(double cost, std::span<const double> excess);
  /// Returns the least objective.
  double solve(std::span<const double> limits);

  [[nodiscard]] double price(std::size_t cap) const { return -duals_[cap] / scales_[cap]; }
  /// Whether the mix exceeds the cap, so that its price is at the limit.
  [[nodiscard]] bool is_exceeded(std::size_t cap) const;
  /// By plan.
  [[nodiscard]] std::vector<double> shares() const;

 private:
  [[nodiscard]] std::span<const double> column(std::size_t c) const { return {&cells_[c * rows_], rows_}; }
  /// Of a basic column: the right-hand side is the last unit vector.
  [[nodiscard]] double level(std::size_t row) const { return inverse_[row * rows_ + rows_ - 1]; }
  void start(std::span<const double> excess);
  bool pivot_on(std::size_t entering);

  std::vector<double> scales_;
  std::size_t rows_;
  double first_cost_ = 0;
  // The columns are each cap's excess and slack, then the plans less the first's cost.
  std::vector<double> costs_;
  std::vector<double> cells_;
  std::vector<std::size_t> basis_;
  std::vector<double> inverse_;
  std::vector<double> duals_;
  std::vector<double> direction_;
};

}  // namespace ecodispatch
