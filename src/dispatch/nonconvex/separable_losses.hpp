#pragma once

#include <span>
#include <vector>

#include "dispatch/nonconvex/period_search.hpp"

namespace ecodispatch {

/// Separable bounds on what outputs deliver. With diagonal matrices D- <= B <= D+ and r = x - centre,
///
///   sum_i x_i - losses(x) = offset + sum_i yield_i * x_i - r'Br,  and  r'D-r <= r'Br <= r'D+r.
///
/// A price above 0 takes D-, and one below 0 takes D+. Either relaxes the balance whatever the signs of B's
/// eigenvalues, and is exact at the centre. The dual is concave in the centre, and rises toward its outputs.
class SeparableLosses {
 public:
  explicit SeparableLosses(const PeriodModel& model);

  [[nodiscard]] bool empty() const { return b_.empty(); }
  /// Has no effect without losses.
  void set_centre(std::span<const double> centre);

  [[nodiscard]] double offset() const { return offset_; }
  [[nodiscard]] double centre(std::size_t i) const { return centre_[i]; }
  [[nodiscard]] double yield(std::size_t i) const { return yields_[i]; }
  /// D- or D+.
  [[nodiscard]] const std::vector<double>& diagonal(double price) const { return price < 0 ? over_ : under_; }
  /// The MW by which the bound misses at these outputs.
  [[nodiscard]] double error(std::span<const double> power, double price) const;

 private:
  std::span<const double> b_;
  std::span<const double> b0_;
  std::vector<double> under_;
  std::vector<double> over_;
  std::vector<double> centre_;
  std::vector<double> yields_;
  double offset_ = 0;
};

}  // namespace ecodispatch
