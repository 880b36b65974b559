#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ecodispatch/model/result.hpp"
#include "problem/prices.hpp"

namespace ecodispatch {

/// A bound gives up this share of the terms that cancel in it, so that huge multipliers prove nothing.
inline constexpr double rounding_error = 2e-15;

struct Settings {
  int threads = 0;                           ///< 0: one per core.
  std::vector<TraceTable>* trace = nullptr;  ///< Where to add the iterations, if anywhere.
  bool reciprocal_factors = false;           ///< For minimum-emission dispatches: Obessis 1992, 4.10.3.2.
  std::function<bool()> goes_on{};           ///< Asked between the steps of a long solve. False gives it up.

  [[nodiscard]] bool is_stopped() const { return goes_on && !goes_on(); }
};

enum class Outcome {
  solved,
  impossible,  ///< The dual bound rose above any schedule's objective.
  failed,
};

/// A solver's answer, before the checker has seen it.
struct Solution {
  Outcome outcome = Outcome::failed;
  std::string failure{};                        ///< Why, when it is not solved.
  Grid<double> power{};                         ///< With all of Problem::columns().
  std::vector<std::optional<double>> lambda{};  ///< Per MW of a period's requirement.
  std::vector<double> limit_prices{};           ///< By cap. Empty from a method that has none.
  std::vector<double> thresholds{};             ///< Curtailment's, by limit; infinite where it does nothing.
  Grid<double> congestion{};                    ///< As in Multipliers. Empty if no line binds.
  std::optional<double> bound{};                ///< On the objective with switching cost and penalties.
  std::vector<Grid<double>> scenarios{};        ///< The power in each.
  RowPrices row_prices{};

  [[nodiscard]] bool solved() const { return outcome == Outcome::solved; }
};

}  // namespace ecodispatch
