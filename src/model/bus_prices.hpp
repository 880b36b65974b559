#pragma once

#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// By bus and period: its price less lambda, which is the price of energy alone.
[[nodiscard]] inline std::map<std::string, std::vector<std::optional<double>>> congestion_prices(
    const Result& result) {
  auto parts = result.bus_prices;
  for (auto& [bus, prices] : parts) {
    for (std::size_t t = 0; t < prices.size(); ++t)
      prices[t] =
          prices[t] && result.lambda[t] ? std::optional(*prices[t] - *result.lambda[t]) : std::nullopt;
  }
  return parts;
}

}  // namespace ecodispatch
