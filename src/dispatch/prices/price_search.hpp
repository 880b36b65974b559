#pragma once

#include <vector>

#include "dispatch/prices/price_response.hpp"
#include "dispatch/prices/priced_dispatch.hpp"

namespace ecodispatch {

/// What the two searches for the limits' prices share.
struct PriceSearch {
  PriceSearch(const Problem& to_solve, std::vector<Limit> stated, Hessian hessian, const Settings& settings);

  /// Dispatches at these prices, and keeps the point in the trace and, unless it is rough, in `history`.
  DualPoint evaluate(std::span<const double> prices, Accuracy accuracy = Accuracy::full);
  /// The objective of the dispatch at `point`, without prices or penalties.
  [[nodiscard]] double objective(const DualPoint& point) const;
  /// Hands over the last dispatch, with the prices and bound of `point`.
  [[nodiscard]] Solution finish(const DualPoint& point);

  const Problem& problem;
  PricedDispatch dispatch;
  const std::vector<Limit>& limits = dispatch.limits();
  std::optional<PriceResponse> response;  ///< For Hessian::products.
  std::vector<double> scales;             ///< Of each limit's emissions.
  std::vector<double> typical_prices;     ///< At these, emissions weigh about as much as the objective.
  double ceiling = 0;                     ///< No schedule's objective is higher; a bound above it is a proof.
  std::vector<DualPoint> history;         ///< Kept only for so few limits that cutting planes can follow.
  std::optional<TraceTable> trace;
};

inline constexpr std::size_t most_limits_for_cuts = 8;

/// Projected Newton ascent on the dual. Takes a few dispatches where the dual is smooth.
[[nodiscard]] Solution newton_on_prices(PriceSearch& search);

/// Kelley's cutting planes on the dual, whose master problem mixes the dispatches seen so far. This is for
/// linear curves, where no single dispatch meets a cap exactly. It needs a balance without a B matrix.
[[nodiscard]] Solution cuts_on_prices(PriceSearch& search);

}  // namespace ecodispatch
