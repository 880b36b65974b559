#include "dispatch/live/zone_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

namespace ecodispatch {
namespace {

/// Beyond two for each zone, which a first dive may need. The limit is a count, so that answers repeat.
constexpr std::size_t spare_zone_nodes = 2000;
constexpr double zone_gap = 1e-9;

}  // namespace

ZoneSearch::ZoneSearch(const Problem& problem, const Pieces& pieces,
                       const std::vector<LiveCurves::Zone>& zones, LiveSolver& solver)
    : pieces_(pieces), zones_(zones), solver_(solver), whole_(solver.box()) {
  for (const Resource& unit : problem.resources)
    curvatures_.push_back(
        problem.losses ? 0 : std::max(unit.objective.least_curvature(unit.pmin, unit.pmax), 0.0));
  for (Vector* array : {&low_, &high_, &power_, &best_power_}) array->resize(padded(problem.units()));
}

bool ZoneSearch::trim_ranges(bool frees_trapped) {
  for (const auto& [i, zone] : zones_) {
    if (whole_.on[i] == 0) continue;
    const double low = low_[i];
    const double high = high_[i];
    if (frees_trapped && std::min(low - zone.low, zone.high - high) > power_slack(0)) {
      low_[i] = high_[i] = low - zone.low <= zone.high - high ? low : high;
      continue;
    }
    if (zone.low < low && low < zone.high) low_[i] = low - zone.low <= power_slack(0) ? zone.low : zone.high;
    if (zone.low < high && high < zone.high)
      high_[i] = zone.high - high <= power_slack(0) ? zone.high : zone.low;
  }
  return std::ranges::none_of(
      zones_, [&](const LiveCurves::Zone& zone) { return low_[zone.unit] > high_[zone.unit]; });
}

LiveVerdict ZoneSearch::solve_node() {
  Box& box = solver_.box();
  std::ranges::copy(low_, box.low.begin());
  std::ranges::copy(high_, box.high.begin());
  box.total = {std::accumulate(low_.begin(), low_.end(), 0.0),
               std::accumulate(high_.begin(), high_.end(), 0.0)};
  pieces_.split(box);
  return solver_.solve(requirement_);
}

// A node that meets the demand but not a cap is nearer to an answer than one that does not.
void ZoneSearch::note_failure(LiveVerdict verdict) {
  const double nearest = solver_.nearest();
  if (verdict == LiveVerdict::failed) {
    is_proved_ = false;
  } else if (verdict == LiveVerdict::cap_out_of_reach) {
    if (failure_ == verdict && (solver_.unmet_cap() != unmet_cap_ || nearest >= nearest_)) return;
    std::tie(failure_, nearest_, unmet_cap_) = std::tuple(verdict, nearest, solver_.unmet_cap());
  } else if (failure_ == LiveVerdict::failed ||
             (failure_ == verdict && std::abs(nearest - requirement_) < std::abs(nearest_ - requirement_))) {
    std::tie(failure_, nearest_) = std::pair(verdict, nearest);
  }
}

void ZoneSearch::branch() {
  if (++nodes_ > 2 * zones_.size() + spare_zone_nodes) return note_failure(LiveVerdict::failed);
  const LiveVerdict verdict = solve_node();
  if (verdict != LiveVerdict::optimal && verdict != LiveVerdict::unproved) return note_failure(verdict);
  is_proved_ &= verdict == LiveVerdict::optimal;

  pieces_.join(solver_.x(), power_);
  double bound = solver_.objective();
  const LiveCurves::Zone* deepest = nullptr;
  double greatest_depth = power_slack(0);
  for (const LiveCurves::Zone& zone : zones_) {
    const double depth = std::min(power_[zone.unit] - zone.range.low, zone.range.high - power_[zone.unit]);
    if (depth <= power_slack(0) || whole_.on[zone.unit] == 0 || low_[zone.unit] == high_[zone.unit]) continue;
    bound += curvatures_[zone.unit] * depth * depth / 2;
    if (depth > greatest_depth) std::tie(deepest, greatest_depth) = std::pair(&zone, depth);
  }
  if (bound + zone_gap * std::abs(bound) >= best_) return;
  if (deepest == nullptr) {
    best_ = bound;
    best_power_ = power_;
    best_price_ = solver_.price();
    solver_.find_participation();
    return;
  }

  const auto [i, zone] = *deepest;
  const bool is_nearer_low = power_[i] - zone.low <= zone.high - power_[i];
  for (const bool goes_low : {is_nearer_low, !is_nearer_low}) {
    double& end = goes_low ? high_[i] : low_[i];
    const double before = std::exchange(end, goes_low ? zone.low : zone.high);
    branch();
    end = before;
  }
}

LiveVerdict ZoneSearch::solve(double requirement, bool frees_trapped) {
  whole_ = solver_.box();
  pieces_.join(whole_.low, low_);
  pieces_.join(whole_.high, high_);
  requirement_ = requirement;
  best_ = unlimited;
  nodes_ = 0;
  is_proved_ = true;
  failure_ = LiveVerdict::failed;
  obstacle_ = Obstacle::trapped_unit;
  if (!trim_ranges(frees_trapped)) return LiveVerdict::demand_out_of_reach;
  branch();
  solver_.box() = whole_;
  obstacle_ = nodes_ > 1 ? Obstacle::zones : Obstacle::limits;
  if (best_ == unlimited) return is_proved_ ? failure_ : LiveVerdict::failed;
  return is_proved_ ? LiveVerdict::optimal : LiveVerdict::unproved;
}

}  // namespace ecodispatch
