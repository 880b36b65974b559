#pragma once

#include <vector>

#include "expand/trials.hpp"
#include "model/machine.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

/// Lower bounds on what a mix costs and emits, a thousand times quicker than its commitment. Each period is
/// filled in merit order, from units that may run in part, without ramps, minimum times or lines.
class Floors {
 public:
  /// With `all_optional`, no candidate must run, so that more units never raise a floor.
  Floors(const Trials& trials, bool all_optional);

  /// Operation, emission charge and reserve. A floor is minus infinity where none is known.
  [[nodiscard]] double running_cost(const Mix& mix) { return fill(costs_, mix) + reserve_cost(mix); }
  [[nodiscard]] double emission(const Mix& mix) { return fill(emissions_, mix); }
  [[nodiscard]] double running_cost_without_reserve(const Mix& mix) { return fill(costs_, mix); }

 private:
  static constexpr std::size_t in_fleet = SIZE_MAX;

  /// So much output at one rate, from one unit of a candidate or from the initial fleet.
  struct Step {
    double rate;
    std::size_t candidate;
    Vector widths;  ///< By period.
  };
  struct MeritOrder {
    bool is_valid = true;
    std::vector<Step>
        forced{};  ///< The least outputs. Their `rate` is the weighted total that they cost or emit.
    std::vector<Step> steps{};  ///< By rising rate.
  };

  void add_unit(const Resource& unit, std::size_t candidate, std::size_t pollutant);
  void add_curve(MeritOrder& order, const Resource& unit, bool always_runs, std::size_t candidate,
                 std::vector<OfferPoint> corners) const;
  [[nodiscard]] double fill(const MeritOrder& order, const Mix& mix);
  [[nodiscard]] double reserve_cost(const Mix& mix) const;

  const Case& system_;
  Vector weights_, demand_, left_;
  MeritOrder costs_, emissions_;
  std::vector<double> initial_reserve_;
  OutputRange initial_thermal_;
};

}  // namespace ecodispatch
