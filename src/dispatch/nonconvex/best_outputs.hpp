#pragma once

#include <span>
#include <vector>

#include "dispatch/nonconvex/priced_curves.hpp"

namespace ecodispatch {

/// The best outputs so far that obey every rule of a period.
class BestOutputs {
 public:
  BestOutputs(const PeriodModel& model, const PricedCurves& curves);

  /// Tries these outputs. If they miss the requirement, it lets each unit in turn make that up within its
  /// present range. Says whether it found better ones than any before.
  bool offer(std::span<const double> power);
  /// Lets the next offers replace the best at up to this much more.
  void concede(double margin) { to_beat_ = objective_ + margin; }

  [[nodiscard]] const std::vector<double>& power() const { return power_; }
  [[nodiscard]] double objective() const { return objective_; }

 private:
  /// Sums up the outputs that are tried. False if one lies in a prohibited zone.
  bool take(std::span<const double> power);
  /// Tries them with one unit at another output.
  bool try_with(std::size_t i, double power);
  [[nodiscard]] double row_of_losses(std::size_t i) const;

  const PeriodModel& model_;
  const PricedCurves& curves_;
  std::vector<double> power_;
  double objective_ = unlimited;
  double to_beat_ = unlimited;

  // The outputs that are tried, of which few change from one offer to the next.
  std::vector<double> tried_;
  std::vector<const Arc*> arcs_;
  std::vector<double> costs_;
  double cost_ = 0;
  double shortfall_ = 0;
  std::vector<double> excess_;
};

}  // namespace ecodispatch
