#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "check/amounts.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"
#include "model/machine.hpp"

namespace ecodispatch::checker {
namespace {

/// Sums what some units emit or burn in each period, once for all the caps on them.
class CapMeter {
 public:
  struct Reading {
    double emitted = 0;
    double size = 0;  ///< What the units would emit at full output: the scale of rounding errors.
  };

  CapMeter(const Case& system, const Schedule& schedule, double tolerance, int threads)
      : system_(system), schedule_(schedule), tolerance_(tolerance), threads_(threads) {
    for (std::size_t i = 0; i < system.units.size(); ++i) numbers_.emplace(system.units[i].name, i);
  }

  /// Turns to the pollutant and the units of `cap`, in the periods [begin, end).
  void aim(const Cap& cap, std::size_t begin, std::size_t end);
  /// For a cap within what the meter is aimed at.
  [[nodiscard]] Reading read(const Cap& cap) const;

 private:
  [[nodiscard]] std::vector<std::size_t> units_under(const Cap& cap) const;
  void add_fuel(std::size_t i);
  void add_emissions(std::span<const std::size_t> units, const std::string& pollutant);

  const Case& system_;
  const Schedule& schedule_;
  double tolerance_;
  int threads_;
  std::unordered_map<std::string_view, std::size_t> numbers_;
  /// The emissions of units with devices or trajectories.
  std::map<std::pair<std::size_t, std::string>, std::vector<double>> known_;
  std::size_t begin_ = 0;
  std::vector<double> amounts_;  ///< By period from `begin_`.
  double full_per_hour_ = 0;
};

std::vector<std::size_t> CapMeter::units_under(const Cap& cap) const {
  std::vector<std::size_t> units(cap.units.empty() ? system_.units.size() : 0);
  std::iota(units.begin(), units.end(), 0);
  for (const std::string& name : cap.units) {
    if (const auto found = numbers_.find(name); found != numbers_.end()) units.push_back(found->second);
  }
  std::ranges::sort(units);
  units.erase(std::unique(units.begin(), units.end()), units.end());
  return units;
}

void CapMeter::add_fuel(std::size_t i) {
  const Unit& unit = system_.units[i];
  full_per_hour_ += std::abs(per_hour(unit.fuel, unit.pmax));
  for (std::size_t k = 0; k < amounts_.size(); ++k) {
    if (schedule_.on(begin_ + k, i) != 0)
      amounts_[k] += per_hour(unit.fuel, schedule_.power(begin_ + k, i)) * system_.period_hours;
  }
  for_each_switch(system_, schedule_.on, i, [&](std::size_t t, bool starts, double hours) {
    if (starts && t >= begin_ && t < begin_ + amounts_.size())
      amounts_[t - begin_] += start_fuel(unit, hours);
  });
}

void CapMeter::add_emissions(std::span<const std::size_t> units, const std::string& pollutant) {
  std::vector<std::pair<std::size_t, const Emission*>> plain;
  for (const std::size_t i : units) {
    const Unit& unit = system_.units[i];
    const auto emission = unit.emissions.find(pollutant);
    if (emission == unit.emissions.end()) continue;
    full_per_hour_ += full_emission_per_hour(unit, pollutant);
    if (!needs_series(unit, emission->second)) {
      plain.emplace_back(i, &emission->second);
      continue;
    }
    std::vector<double>& series = known_[{i, pollutant}];
    if (series.empty()) series = emitted_series(system_, schedule_, i, pollutant, tolerance_).by_period;
    for (std::size_t k = 0; k < amounts_.size(); ++k) amounts_[k] += series[begin_ + k];
  }
#pragma omp parallel for num_threads(threads_for(amounts_.size() * plain.size(), threads_))
  for (std::size_t k = 0; k < amounts_.size(); ++k) {
    const std::size_t t = begin_ + k;
    double sum = 0;
    for (const auto& source : plain) {
      const std::size_t i = source.first;
      if (schedule_.on(t, i) != 0)
        sum += emission_per_hour(system_.units[i], *source.second, schedule_.power(t, i));
    }
    amounts_[k] += sum * system_.period_hours;
  }
}

void CapMeter::aim(const Cap& cap, std::size_t begin, std::size_t end) {
  begin_ = begin;
  amounts_.assign(end - begin, 0);
  full_per_hour_ = 0;
  const std::vector<std::size_t> units = units_under(cap);
  if (cap.pollutant != "fuel") return add_emissions(units, cap.pollutant);
  for (const std::size_t i : units) add_fuel(i);
}

CapMeter::Reading CapMeter::read(const Cap& cap) const {
  const auto own = std::span(amounts_).subspan(cap.first - 1 - begin_,
                                               cap.last.value_or(system_.periods()) - cap.first + 1);
  return {std::accumulate(own.begin(), own.end(), 0.0),
          full_per_hour_ * (static_cast<double>(own.size()) * system_.period_hours)};
}

std::vector<CapMeter::Reading> read_caps(CapMeter& meter, std::span<const Cap> caps, std::size_t periods) {
  const auto by_source = [](const Cap* a, const Cap* b) {
    return std::tie(a->pollutant, a->units) < std::tie(b->pollutant, b->units);
  };
  std::map<const Cap*, std::vector<std::size_t>, decltype(by_source)> alike(by_source);
  for (std::size_t k = 0; k < caps.size(); ++k) alike[&caps[k]].push_back(k);
  std::vector<CapMeter::Reading> readings(caps.size());
  for (const auto& [example, group] : alike) {
    std::size_t begin = periods;
    std::size_t end = 0;
    for (const std::size_t k : group) {
      begin = std::min(begin, caps[k].first - 1);
      end = std::max(end, caps[k].last.value_or(periods));
    }
    meter.aim(*example, begin, end);
    for (const std::size_t k : group) readings[k] = meter.read(caps[k]);
  }
  return readings;
}

}  // namespace

std::vector<double> check_caps(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                               int threads, Violations& found) {
  const std::vector<Cap> caps = all_caps(system);
  if (caps.empty()) return {};
  CapMeter meter(system, schedule, tolerances.threshold.value_or(tolerances.power), threads);
  std::vector<double> capped;
  for (const auto [emitted, size] : read_caps(meter, caps, system.periods())) {
    const Cap& cap = caps[capped.size()];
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
