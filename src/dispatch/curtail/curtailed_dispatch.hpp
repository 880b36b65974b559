#pragma once

#include <span>
#include <vector>

#include "dispatch/curtail/threshold.hpp"
#include "dispatch/period/period_solver.hpp"
#include "dispatch/prices/stretches.hpp"
#include "dispatch/solution.hpp"

namespace ecodispatch {

/// Economic dispatch with the pseudo fuel prices and lowered ceilings of one threshold per limit.
class CurtailedDispatch {
 public:
  CurtailedDispatch(const Problem& problem, bool reciprocal_factors);

  /// Dispatches the periods [begin, end), which are the window of a limit or the whole horizon.
  void run(std::span<const double> thresholds, std::size_t begin, std::size_t end,
           std::vector<TraceTable>* trace = nullptr);
  /// The minimum-emission dispatch of limit `k`'s window.
  void run_least_emission(std::size_t k);

  [[nodiscard]] const std::vector<Limit>& limits() const { return limits_; }
  /// A range of thresholds from the strongest curtailment to none.
  [[nodiscard]] Interval bracket(std::size_t k) const;
  [[nodiscard]] Solution& solution() { return solution_; }
  /// Of the last run: whether every period was met, and how many fell back on minimum emission.
  [[nodiscard]] bool solved() const { return solved_; }
  [[nodiscard]] std::size_t fallbacks() const { return fallbacks_; }

 private:
  /// Sets the curves and ceilings of a stretch. Returns the limit that takes most capacity away.
  std::size_t curtail(const Stretch& stretch, std::span<const double> thresholds);
  void dispatch_least_emission(std::size_t k, std::span<const std::size_t> periods);
  void store(std::size_t t);

  const Problem& problem_;
  std::vector<Limit> limits_;
  bool reciprocal_factors_;
  Pieces pieces_;
  PeriodSolver solver_;
  CurveTable objective_;
  CurveTable curves_;
  std::vector<Stretch> stretches_;
  std::vector<std::vector<Curtailable>> units_;  ///< By pollutant and unit.
  std::vector<double> ceilings_;
  Solution solution_;
  bool solved_ = true;
  std::size_t fallbacks_ = 0;
};

}  // namespace ecodispatch
