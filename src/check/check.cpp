#include "ecodispatch/check/check.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <unordered_set>

#include "check/amounts.hpp"
#include "check/rules.hpp"
#include "model/faults.hpp"
#include "model/machine.hpp"

namespace ecodispatch {
namespace {

using checker::Violations;

Violations by_period(std::vector<Violations>& parts) {
  Violations all;
  for (Violations& part : parts) std::ranges::move(part, std::back_inserter(all));
  std::ranges::stable_sort(all, {}, &Violation::period);
  return all;
}

struct Capped {
  double emitted = 0;
  double size = 0;  ///< What the units would emit at full output, all periods: the scale of rounding errors.
};

Capped capped_emissions(const Case& system, const Schedule& schedule, const Cap& cap, int threads) {
  const std::unordered_set<std::string_view> named(cap.units.begin(), cap.units.end());
  std::vector<std::pair<std::size_t, const Emission*>> sources;
  Capped total;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    const auto emission = unit.emissions.find(cap.pollutant);
    if (emission != unit.emissions.end() && (named.empty() || named.contains(unit.name))) {
      sources.emplace_back(i, &emission->second);
      total.size += std::abs(checker::emission_per_hour(unit, emission->second, unit.pmax));
    }
  }
  std::vector<double> hourly(cap.last.value_or(system.periods()) - cap.first + 1);
#pragma omp parallel for num_threads(threads_for(hourly.size() * sources.size(), threads))
  for (std::size_t k = 0; k < hourly.size(); ++k) {
    const std::size_t t = cap.first - 1 + k;
    double sum = 0;
    for (const auto& source : sources) {
      const std::size_t i = source.first;
      if (schedule.on(t, i) != 0) {
        sum += checker::emission_per_hour(system.units[i], *source.second, schedule.power(t, i));
      }
    }
    hourly[k] = sum;
  }
  for (const double amount : hourly) total.emitted += amount * system.period_hours;
  total.size *= static_cast<double>(hourly.size()) * system.period_hours;
  return total;
}

}  // namespace

Audit check(const Case& system, const Schedule& schedule, const Tolerances& tolerances, int threads) {
  validate(system);
  require_shape(system, schedule.power.periods(), schedule.power.units());
  require_shape(system, schedule.on.periods(), schedule.on.units());
  const std::size_t units = system.units.size();
  const std::size_t periods = system.periods();
  Audit audit{.units = std::vector<Totals>(units)};
  std::vector<checker::PeriodAudit> of_periods(periods);
  std::vector<Violations> found(units + periods);
#pragma omp parallel num_threads(threads_for(units* periods, threads))
  {
#pragma omp for nowait
    for (std::size_t i = 0; i < units; ++i) {
      checker::check_times(system, schedule.on, i, found[i]);
      checker::check_output(system, schedule, i, tolerances.power, found[i]);
      audit.units[i] = checker::unit_totals(system, schedule, i);
    }
#pragma omp for
    for (std::size_t t = 0; t < periods; ++t) {
      of_periods[t] = checker::check_period(system, schedule, t, tolerances, found[units + t]);
    }
  }
  for (std::size_t t = 0; t < periods; ++t) {
    audit.losses.push_back(of_periods[t].losses);
    if (system.reserve_rule) audit.spare.push_back(of_periods[t].spare);
    if (of_periods[t].allowed_shortfall > 0)
      audit.allowed_shortfalls[t + 1] = of_periods[t].allowed_shortfall;
  }
  if (!system.lines.empty())
    audit.flows = checker::check_lines(system, schedule, tolerances, found.emplace_back());
  audit.violations = by_period(found);

  for (const Cap& cap : system.caps) {
    const auto [emitted, size] = capped_emissions(system, schedule, cap, threads);
    audit.capped.push_back(emitted);
    // A cap of 0 has no size of its own, so it takes a hundredth of the units' full emissions.
    if (!(emitted <= cap.amount + tolerances.cap * std::max(std::abs(cap.amount), size / 100))) {
      audit.violations.push_back({"cap", describe(cap), 0, emitted - cap.amount, cap.amount});
    }
  }
  return audit;
}

std::vector<Violation> check_commitment(const Case& system, const Commitment& on) {
  require_shape(system, on.periods(), on.units());
  std::vector<Violations> found(system.units.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Unit& unit = system.units[i];
    if (unit.min_up > 0 || unit.min_down > 0 || unit.must_run) checker::check_times(system, on, i, found[i]);
  }
  return by_period(found);
}

}  // namespace ecodispatch
