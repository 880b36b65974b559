#include "ecodispatch/wind/sampling.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "model/random.hpp"

namespace ecodispatch {

Samples latin_hypercube(std::size_t count, std::size_t periods, std::uint64_t seed, std::string_view stream) {
  Random random(seed, stream);
  Samples samples(count, std::vector<double>(periods));
  std::vector<double> strata(count);
  std::iota(strata.begin(), strata.end(), 0);
  for (std::size_t t = 0; t < periods; ++t) {
    random.shuffle(strata);
    for (std::size_t n = 0; n < count; ++n)
      samples[n][t] = (strata[n] + random.between(1e-9, 1 - 1e-9)) / static_cast<double>(count);
  }
  return samples;
}

Samples sample_climate(const WindClimate& climate, std::size_t count, std::size_t periods, std::uint64_t seed,
                       std::string_view stream) {
  require_no_fault("the wind climate", climate_fault(climate));
  Samples samples = latin_hypercube(count, periods, seed, stream);
  for (std::vector<double>& sample : samples) {
    for (double& value : sample) value = climate.quantile(value);
  }
  return samples;
}

Samples sample_forecast(std::span<const double> forecast, double deviation, double most, std::size_t count,
                        std::uint64_t seed, std::string_view stream) {
  if (!(deviation >= 0 && deviation <= 1 && most >= 0))
    throw Error("the deviation is a fraction of the forecast, such as 0.1");
  Samples samples = latin_hypercube(count, forecast.size(), seed, stream);
  for (std::vector<double>& sample : samples) {
    for (std::size_t t = 0; t < forecast.size(); ++t) {
      const double error = std::numbers::sqrt2 * boost::math::erf_inv(2 * sample[t] - 1);
      sample[t] = std::clamp(forecast[t] * (1 + deviation * error), 0.0, most);
    }
  }
  return samples;
}

}  // namespace ecodispatch
