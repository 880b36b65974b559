#include "expand/trials.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>
#include <thread>

#include "model/machine.hpp"
#include "problem/reserve.hpp"

namespace ecodispatch {
namespace {

double sum_over(const Mix& mix, const std::vector<double>& per_unit, double first) {
  for (std::size_t k = 0; k < mix.size(); ++k) first += static_cast<double>(mix[k]) * per_unit[k];
  return first;
}

}  // namespace

Trials::Trials(const Case& system, Goal goal, const ExpandOptions& options,
               std::function<bool(std::size_t)> goes_on)
    : system_(system), goal_(std::move(goal)), options_(options), goes_on_(std::move(goes_on)) {
  std::vector<double> needs = reserve_asked(system, 0);
  std::ranges::transform(needs, system.load.demand, needs.begin(), std::plus{});
  const double per_wind = system.reserve_rule ? system.reserve_rule->per_wind : 0;
  const auto margin_of = [&](const Unit& unit) {
    if (!unit.wind_site.empty()) return -per_wind * unit.pmax;
    return unit.availability.empty() ? unit.pmax : 0;
  };
  const auto capital_of = [&](const Unit& unit) {
    return capital_share(options) * unit.capital_per_mw * unit.pmax;
  };
  initial_margin_ = -std::ranges::max(needs);
  for (const Unit& unit : system.units) {
    initial_margin_ += margin_of(unit);
    initial_capital_ += capital_of(unit);
  }
  for (const Technology& candidate : system.candidates) {
    margins_.push_back(margin_of(candidate.unit));
    capitals_.push_back(capital_of(candidate.unit));
  }
}

double Trials::capital(const Mix& mix) const { return sum_over(mix, capitals_, initial_capital_); }

bool Trials::is_allowed(const Mix& mix) const {
  bool adds_wind = false;
  for (std::size_t k = 0; k < mix.size(); ++k) {
    const Technology& candidate = system_.candidates[k];
    if (mix[k] > candidate.max_units.value_or(SIZE_MAX)) return false;
    adds_wind |= mix[k] > 0 && !candidate.unit.wind_site.empty();
  }
  return !adds_wind || sum_over(mix, margins_, initial_margin_) >= -1e-7;
}

Trials::Trial Trials::trial_of(const Operation& operation) const {
  if (!operation.cost) return {.is_exact = operation.is_exact};
  return {true, operation.is_exact, operation.cost->total(),
          operation.cost->emissions.at(options_.pollutant)};
}

bool Trials::run(std::span<const Mix> mixes) {
  std::vector<std::pair<const Mix, Trial>*> fresh;
  for (const Mix& mix : mixes) {
    if (const auto [entry, is_new] = tried_.try_emplace(mix); is_new) fresh.push_back(&*entry);
  }
  std::vector<std::exception_ptr> thrown(fresh.size());
  std::atomic<bool> is_stopped = false;
  const Deadline::Listener listener = [&, caller = std::this_thread::get_id()](double /*objective*/,
                                                                               double /*bound*/) {
    if (std::this_thread::get_id() == caller && !goes_on_(0)) is_stopped = true;
    return !is_stopped;
  };
#pragma omp parallel for schedule(dynamic) \
    num_threads(threads_for(SIZE_MAX, options_.threads)) if (fresh.size() > 1)
  for (std::size_t k = 0; k < fresh.size(); ++k) {
    try {
      fresh[k]->second =
          trial_of(operate(expanded_case(system_, fresh[k]->first), goal_, options_, listener));
    } catch (...) {
      thrown[k] = std::current_exception();
    }
  }
  for (const std::exception_ptr& failure : thrown) {
    if (failure) std::rethrow_exception(failure);
  }
  return goes_on_(fresh.size()) && !is_stopped;
}

void Found::consider(const Trials& trials, const Mix& mix, double target) {
  const Trials::Trial& trial = trials[mix];
  if (trial.emission < trials[cleanest].emission) cleanest = mix;
  if (trial.emission <= target && (!cheapest || trial.total_cost < trials[*cheapest].total_cost))
    cheapest = mix;
}

}  // namespace ecodispatch
