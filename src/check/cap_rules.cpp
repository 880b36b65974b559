#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "check/amounts.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"
#include "model/machine.hpp"

namespace ecodispatch::checker {
namespace {

/// Sums the emissions under caps. Those of units with devices or trajectories are worked out once.
class CapMeter {
 public:
  struct Reading {
    double emitted = 0;
    double size =
        0;  ///< What the units would emit at full output, all periods: the scale of rounding errors.
  };

  CapMeter(const Case& system, const Schedule& schedule, double tolerance)
      : system_(system), schedule_(schedule), tolerance_(tolerance) {}

  Reading read(const Cap& cap, int threads);
  [[nodiscard]] Reading read_fuel(const Cap& cap) const;

 private:
  const std::vector<double>& series_of(std::size_t unit, const std::string& pollutant) {
    std::vector<double>& series = known_[{unit, pollutant}];
    if (series.empty()) series = emitted_series(system_, schedule_, unit, pollutant, tolerance_).by_period;
    return series;
  }

  const Case& system_;
  const Schedule& schedule_;
  double tolerance_;
  std::map<std::pair<std::size_t, std::string>, std::vector<double>> known_;
};

CapMeter::Reading CapMeter::read_fuel(const Cap& cap) const {
  const std::unordered_set<std::string_view> named(cap.units.begin(), cap.units.end());
  const std::size_t end = cap.last.value_or(system_.periods());
  Reading total;
  for (std::size_t i = 0; i < system_.units.size(); ++i) {
    const Unit& unit = system_.units[i];
    if (!named.empty() && !named.contains(unit.name)) continue;
    for (std::size_t t = cap.first - 1; t < end; ++t) {
      total.size += std::abs(per_hour(unit.fuel, unit.pmax)) * system_.period_hours;
      if (schedule_.on(t, i) != 0)
        total.emitted += per_hour(unit.fuel, schedule_.power(t, i)) * system_.period_hours;
    }
    for_each_switch(system_, schedule_.on, i, [&](std::size_t t, bool starts, double hours) {
      if (starts && t + 1 >= cap.first && t < end) total.emitted += start_fuel(unit, hours);
    });
  }
  return total;
}

CapMeter::Reading CapMeter::read(const Cap& cap, int threads) {
  const std::unordered_set<std::string_view> named(cap.units.begin(), cap.units.end());
  std::vector<double> hourly(cap.last.value_or(system_.periods()) - cap.first + 1);
  std::vector<std::pair<std::size_t, const Emission*>> plain;
  Reading total;
  for (std::size_t i = 0; i < system_.units.size(); ++i) {
    const Unit& unit = system_.units[i];
    const auto emission = unit.emissions.find(cap.pollutant);
    if (emission == unit.emissions.end() || !(named.empty() || named.contains(unit.name))) continue;
    total.size += full_emission_per_hour(unit, cap.pollutant);
    if (!needs_series(unit, emission->second)) {
      plain.emplace_back(i, &emission->second);
      continue;
    }
    const std::vector<double>& series = series_of(i, cap.pollutant);
    for (std::size_t k = 0; k < hourly.size(); ++k) total.emitted += series[cap.first - 1 + k];
  }
#pragma omp parallel for num_threads(threads_for(hourly.size() * plain.size(), threads))
  for (std::size_t k = 0; k < hourly.size(); ++k) {
    const std::size_t t = cap.first - 1 + k;
    double sum = 0;
    for (const auto& source : plain) {
      const std::size_t i = source.first;
      if (schedule_.on(t, i) != 0)
        sum += emission_per_hour(system_.units[i], *source.second, schedule_.power(t, i));
    }
    hourly[k] = sum;
  }
  for (const double amount : hourly) total.emitted += amount * system_.period_hours;
  total.size *= static_cast<double>(hourly.size()) * system_.period_hours;
  return total;
}

}  // namespace

std::vector<double> check_caps(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                               int threads, Violations& found) {
  CapMeter meter(system, schedule, tolerances.threshold.value_or(tolerances.power));
  std::vector<double> capped;
  for (const Cap& cap : all_caps(system)) {
    const auto [emitted, size] = cap.pollutant == "fuel" ? meter.read_fuel(cap) : meter.read(cap, threads);
    if (emitted < cap.least - tolerances.cap * std::max(std::abs(cap.least), size / 100))
      found.push_back({"least_fuel", describe(cap), 0, cap.least - emitted, cap.least});
    capped.push_back(emitted);
    // A cap of 0 has no size of its own, so it takes a hundredth of the units' full emissions.
    if (!(emitted <= cap.amount + tolerances.cap * std::max(std::abs(cap.amount), size / 100)))
      found.push_back({"cap", describe(cap), 0, emitted - cap.amount, cap.amount});
  }
  return capped;
}

}  // namespace ecodispatch::checker
