#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "ecodispatch/model/wind.hpp"

// Seeded wind scenarios: Eco-SCUC, section 3.3. Each seed and `stream` has numbers of its own.
namespace ecodispatch {

/// By sample, then by period.
using Samples = std::vector<std::vector<double>>;

/// In each period, one value in each of `count` equal strata of (0, 1), in a fresh order.
[[nodiscard]] Samples latin_hypercube(std::size_t count, std::size_t periods, std::uint64_t seed,
                                      std::string_view stream = {});

/// Outputs per MW installed, by Latin hypercube.
[[nodiscard]] Samples sample_climate(const WindClimate& climate, std::size_t count, std::size_t periods,
                                     std::uint64_t seed, std::string_view stream = {});

/// Normal errors whose standard deviation is the share `deviation` of the forecast, cut off at 0 and `most`.
[[nodiscard]] Samples sample_forecast(std::span<const double> forecast, double deviation, double most,
                                      std::size_t count, std::uint64_t seed, std::string_view stream = {});

struct Reduction {
  std::vector<std::size_t> kept{};      ///< In the order of their selection.
  std::vector<double> probabilities{};  ///< Of those kept, with that of the dropped ones nearest to each.
  double distance = 0;                  ///< The mean Euclidean distance from a sample to the nearest kept.
};

/// Forward selection (Heitsch and Roemisch 2003). Empty `probabilities` are equal. Throws Error for more than
/// 5,000 samples, or fewer than `keep`.
[[nodiscard]] Reduction reduce_scenarios(const Samples& samples, std::size_t keep,
                                         std::span<const double> probabilities = {}, int threads = 0);

}  // namespace ecodispatch
