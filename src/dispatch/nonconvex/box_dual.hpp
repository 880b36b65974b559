#pragma once

#include <span>
#include <vector>

#include "dispatch/nonconvex/balance_dual.hpp"
#include "dispatch/nonconvex/cap_master.hpp"

namespace ecodispatch {

/// The sizes against which a search measures its steps.
struct PeriodScales {
  double price = 1;
  std::vector<double> cap_prices{};
  std::vector<double> cap_amounts{};
  double ceiling = 0;  ///< Above every objective, so that a bound which reaches it proves a box empty.

  explicit PeriodScales(const PeriodModel& model);
};

struct BoxPrices {
  double lambda = 0;
  std::vector<double> caps{};
  std::vector<double> centre{};  ///< Of the losses; empty without any.
};

/// The Lagrangian dual on the box that `curves` has, over lambda and the caps' prices.
class BoxDual {
 public:
  struct Accuracy {
    double cutoff = unlimited;  ///< A bound that reaches it is enough, and nothing else is then valid.
    double tolerance = 0;
    double share_of_gap = 0;  ///< Of the distance to the cutoff, which may be left as well.
  };

  BoxDual(const PeriodModel& model, const PeriodScales& scales, PricedCurves& curves);

  /// Returns a bound, and replaces the guess by its prices. The centre stays.
  double maximise(BoxPrices& prices, const Accuracy& accuracy);

  /// The mean outputs of the cheapest mix of minima that meets the relaxed rules.
  [[nodiscard]] std::span<const double> power() const { return power_; }
  /// By how much that mix costs more than the bound, where caps leave it open.
  [[nodiscard]] double residual() const { return residual_; }
  [[nodiscard]] const PricedCurves::Minimum& minimum(std::size_t i) const { return minima_[i]; }
  [[nodiscard]] const BalanceDual& balance() const { return balance_; }
  [[nodiscard]] const SeparableLosses& losses() const { return losses_; }

 private:
  double maximise_with_caps(BoxPrices& prices, const Accuracy& accuracy);
  void keep_minima();
  void add_plan(std::span<const double> cap_prices);
  void mix_plans();

  const PeriodModel& model_;
  const PeriodScales& scales_;
  PricedCurves& curves_;
  SeparableLosses losses_;
  BalanceDual balance_;
  CapMaster master_;
  std::vector<double> aims_;   ///< By cap: a little above its amount, so that its price is finite.
  std::vector<double> plans_;  ///< The outputs of each plan in turn.
  std::vector<double> power_;
  std::vector<PricedCurves::Minimum> minima_;
  double residual_ = 0;
};

}  // namespace ecodispatch
