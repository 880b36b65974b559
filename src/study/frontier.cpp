#include "ecodispatch/study/frontier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "model/stopwatch.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

std::string chosen_pollutant(const Case& system, const std::string& wanted) {
  const Names names(system);
  if (wanted.empty() && names.pollutants().size() == 1) return names.pollutants().front();
  if (wanted.empty() && names.pollutants().empty())
    throw Error("a frontier needs a pollutant, but the case has no emit_ columns");
  if (wanted.empty())
    throw Error(fmt::format("choose the frontier's pollutant: {}", fmt::join(names.pollutants(), " or ")));
  if (!names.pollutant(wanted)) throw Error(names.no_such_pollutant(wanted));
  return wanted;
}

/// Counts the time from now, and stays stopped once it has been.
std::function<bool(const Progress&)> over_all_points(const std::function<bool(const Progress&)>& progress) {
  return [&progress, stopwatch = Stopwatch(), is_stopped = std::make_shared<bool>(false)](Progress now) {
    now.seconds = stopwatch.seconds();
    *is_stopped = *is_stopped || (progress && !progress(now));
    return !*is_stopped;
  };
}

std::optional<double> cost_of(const Result& result) {
  return has_schedule(result.status) ? std::optional(result.cost) : std::nullopt;
}

constexpr double visible_share = 1e-6;

/// If the last point is the best under a cap that it does not reach, no efficient dispatch lies in between.
void note_gap(double cap, double rounding, Frontier& curve) {
  FrontierPoint& point = curve.points.back();
  const double least_cost = curve.points.front().cost;
  const bool is_slack = point.emission <= cap - rounding &&
                        point.price.value_or(0) * std::abs(cap) <= visible_share * std::abs(point.cost);
  if (point.status != Status::optimal || !is_slack ||
      point.cost <= least_cost + visible_share * std::abs(least_cost))
    return;
  point.price = 0;
  if (std::abs(curve.points[curve.points.size() - 2].emission - point.emission) <= rounding) return;
  curve.warnings.push_back(
      fmt::format("the frontier has a gap: no efficient dispatch emits between {:.8g} and {:.8g} of {}",
                  point.emission, cap, curve.pollutant));
}

FrontierPoint point_of(const Result& result, const std::string& pollutant) {
  return {result.status, result.emissions.at(pollutant), result.cost};
}

}  // namespace

Frontier frontier(const Case& system, const FrontierOptions& options) {
  if (options.points < 2) throw Error("a frontier needs at least 2 points");
  const std::string pollutant = chosen_pollutant(system, options.pollutant);
  const auto goes_on = over_all_points(options.progress);
  const DispatchOptions base{.method = options.method,
                             .minimize = "cost",
                             .caps = options.caps,
                             .threads = options.threads,
                             .progress = goes_on};
  Frontier curve{.pollutant = pollutant,
                 .method = std::string(to_string(options.method)),
                 .note = system.note,
                 .warnings = warnings_for(system, {.status = true})};

  // Constant penalty factors would weigh the emissions, and so miss the least that a cap can be.
  Case unweighted = system;
  for (Unit& unit : unweighted.units) unit.penalty_factor = 1;
  const Result economic = dispatch(system, base);
  const Result cleanest = dispatch(
      unweighted,
      {.minimize = pollutant, .caps = options.caps, .threads = options.threads, .progress = goes_on});
  for (const Result* end : {&economic, &cleanest}) {
    if (has_schedule(end->status)) continue;
    curve.status = end->status;
    curve.reason = end->reason;
    return curve;
  }

  const double most = economic.emissions.at(pollutant);
  const double least = cleanest.emissions.at(pollutant);
  const std::size_t points = most - least > 1e-9 * std::abs(most) ? options.points : 1;
  curve.status = Status::optimal;
  for (std::size_t k = 0; k < points; ++k) {
    if (!goes_on({})) {
      curve.warnings.emplace_back("the frontier was interrupted, and its later points are left out");
      curve.status = Status::feasible;
      break;
    }
    const bool is_last = k + 1 == options.points;
    DispatchOptions capped = base;
    capped.caps.push_back(
        {pollutant,
         std::lerp(most, least, static_cast<double>(k) / static_cast<double>(options.points - 1))});
    const Result result = k == 0 ? economic : dispatch(system, capped);
    // Where several dispatches emit least, the capped one is the cheapest of them.
    const bool use_cleanest =
        is_last && !(has_schedule(result.status) && result.cost < (1 - 1e-5) * cleanest.cost);
    if (!use_cleanest && !has_schedule(result.status)) {
      curve.warnings.push_back(
          fmt::format("no point at {:.8g}: {}", capped.caps.back().amount, result.reason));
      curve.status = Status::feasible;
      continue;
    }
    FrontierPoint& point = curve.points.emplace_back(point_of(use_cleanest ? cleanest : result, pollutant));
    if (k == 0 && options.method != DispatchMethod::curtail) point.price = 0;
    if (k > 0 && !is_last) {
      point.price = result.caps[system.caps.size() + options.caps.size()].price;
      note_gap(capped.caps.back().amount, visible_share * (most - least), curve);
    }
    if (options.method == DispatchMethod::curtail) {
      capped.method = DispatchMethod::exact;
      point.exact_cost = use_cleanest ? cleanest.cost : cost_of(dispatch(system, capped));
    }
    curve.status = std::max(curve.status, point.status);
  }
  return curve;
}

}  // namespace ecodispatch
