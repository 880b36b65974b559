#pragma once

#include <span>
#include <vector>

#include "dispatch/nonconvex/priced_curves.hpp"
#include "dispatch/nonconvex/separable_losses.hpp"

namespace ecodispatch {

/// The search puts a miss of so many MW on this requirement down to rounding.
[[nodiscard]] inline double balance_slack(double requirement) { return power_slack(requirement) / 100; }

/// Maximises over lambda the concave function
///
///   sum_i min_x (cost_i(x) - lambda * delivered_i(x)) + lambda * requirement.
///
/// It brackets the price, then tries where the tangents at the two ends meet. A mix of the units' minima at
/// those ends meets the requirement, and costs what the tangents promise.
class BalanceDual {
 public:
  using Minimum = PricedCurves::Minimum;

  /// A unit gives its minimum at the higher price with this share, and else that at the lower.
  struct Mix {
    Minimum lower;
    Minimum higher;
    double share = 0;

    [[nodiscard]] double of(double at_lower, double at_higher) const {
      return share >= 1 ? at_higher : at_lower + share * (at_higher - at_lower);
    }
    [[nodiscard]] double power() const { return of(lower.power, higher.power); }
  };

  BalanceDual(const PricedCurves& curves, const SeparableLosses& losses, const PeriodModel& model,
              double typical_price);

  /// Returns the best value, from a first guess. If that reaches the cutoff, nothing else is valid.
  double maximise(double guess, double cutoff, double tolerance);

  [[nodiscard]] double price() const { return is_lower_best() ? lower_.price : higher_.price; }
  /// At price().
  [[nodiscard]] const Minimum& minimum(std::size_t i) const {
    return is_lower_best() ? mixes_[i].lower : mixes_[i].higher;
  }
  /// At most one unit lies between two distant minima.
  [[nodiscard]] const Mix& mix(std::size_t i) const { return mixes_[i]; }
  [[nodiscard]] Revenue revenue(std::size_t i, double price) const {
    return {price * losses_.yield(i), price * losses_.diagonal(price)[i], losses_.centre(i)};
  }

 private:
  /// The dual's tangent at a price.
  struct Tangent {
    double price = 0;
    double cost = 0;
    double surplus = 0;  ///< MW delivered beyond the requirement.
    double value = -unlimited;

    [[nodiscard]] bool is_known() const { return value > -unlimited; }
  };

  [[nodiscard]] bool is_lower_best() const { return lower_.value >= higher_.value; }
  [[nodiscard]] double delivered(std::size_t i, double power, double price) const {
    return Revenue{losses_.yield(i), losses_.diagonal(price)[i], losses_.centre(i)}.at(power);
  }
  void try_price(double price);
  /// Drops from `open_` the units that have one minimum in the whole bracket. Says whether the rest glide.
  bool settle();
  void fill();

  const PricedCurves& curves_;
  const SeparableLosses& losses_;
  double requirement_;
  double typical_price_;
  Tangent lower_;
  Tangent higher_;
  Tangent settled_;  ///< The cost and surplus without the open units.
  std::vector<std::size_t> open_;
  std::vector<Minimum> tried_;
  std::vector<Mix> mixes_;
};

}  // namespace ecodispatch
