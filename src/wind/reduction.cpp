#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ecodispatch/model/error.hpp"
#include "ecodispatch/model/unit.hpp"
#include "ecodispatch/wind/sampling.hpp"
#include "model/machine.hpp"

namespace ecodispatch {
namespace {

Grid<double> distances_between(const Samples& samples, int threads) {
  for (const std::vector<double>& sample : samples) {
    if (sample.size() != samples[0].size()) throw Error("the scenarios must all have the same length");
  }
  Grid<double> distances(samples.size(), samples.size(), 0);
  bool are_finite = true;
#pragma omp parallel for schedule(dynamic, 16) reduction(&& : are_finite) num_threads(threads_for(samples.size() * samples[0].size(), threads))
  for (std::size_t a = 0; a < samples.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      distances(a, b) = distances(b, a) =
          std::sqrt(std::transform_reduce(samples[a].begin(), samples[a].end(), samples[b].begin(), 0.0,
                                          std::plus{}, [](double x, double y) { return (x - y) * (x - y); }));
      are_finite = are_finite && std::isfinite(distances(a, b));
    }
  }
  if (!are_finite) throw Error("the scenarios must be finite");
  return distances;
}

}  // namespace

Reduction reduce_scenarios(const Samples& samples, std::size_t keep, std::span<const double> probabilities,
                           int threads) {
  constexpr std::size_t most_samples = 5000;
  const std::size_t count = samples.size();
  if (keep == 0 || keep > count || count > most_samples)
    throw Error(fmt::format("{} of {} scenarios cannot be kept: keep from 1 to all of at most {}", keep,
                            count, most_samples));
  std::vector<double> weights(probabilities.begin(), probabilities.end());
  if (weights.empty()) weights.assign(count, 1 / static_cast<double>(count));
  if (weights.size() != count ||
      !std::ranges::all_of(weights, [](double weight) { return weight >= 0 && weight <= 1; }))
    throw Error("each scenario needs a probability from 0 to 1");
  const Grid<double> distances = distances_between(samples, threads);

  Reduction reduction;
  std::vector<double> nearest(count, unlimited);
  std::vector<std::size_t> heirs(count);
  std::vector<bool> is_kept(count);
  while (reduction.kept.size() < keep) {
    std::size_t best = 0;
    reduction.distance = unlimited;
    for (std::size_t candidate = 0; candidate < count; ++candidate) {
      if (is_kept[candidate]) continue;
      double left = 0;
      for (std::size_t n = 0; n < count; ++n)
        left += weights[n] * std::min(nearest[n], distances(candidate, n));
      if (left < reduction.distance) std::tie(best, reduction.distance) = std::pair(candidate, left);
    }
    for (std::size_t n = 0; n < count; ++n) {
      if (distances(best, n) < nearest[n] || n == best)
        std::tie(nearest[n], heirs[n]) = std::pair(distances(best, n), reduction.kept.size());
    }
    is_kept[best] = true;
    reduction.kept.push_back(best);
  }
  reduction.probabilities.resize(keep);
  for (std::size_t n = 0; n < count; ++n) reduction.probabilities[heirs[n]] += weights[n];
  return reduction;
}

}  // namespace ecodispatch
