#include "commit/lagrange/subproblem/unit_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace ecodispatch {
namespace {

/// The greatest of evenly spaced tangents to a smooth curve, of which the outer two touch at the ends.
class Tangents {
 public:
  Tangents(const Smooth& curve, Interval range, double size, double tolerance) : curve_(curve) {
    constexpr double most_pieces = 200;
    const double rise = curve.slope(range.high) - curve.slope(range.low);
    // A parabola lies rise * width / (8 n^2) above its tangents at n + 1 even points.
    const double pieces =
        rise > 0 ? std::ceil(std::sqrt(rise * (range.high - range.low) / (8 * tolerance * size))) : 0;
    const auto count = static_cast<std::size_t>(pieces < most_pieces ? pieces : most_pieces);
    points_.push_back(range.low);
    for (std::size_t k = 1; k <= count; ++k) {
      const double left = points_.back();
      const double right =
          std::lerp(range.low, range.high, static_cast<double>(k) / static_cast<double>(count));
      const double steeper = curve.slope(right) - curve.slope(left);
      if (!(steeper > 0)) continue;
      crossings.push_back(
          std::clamp(left + (on_tangent(left, left) - on_tangent(right, left)) / steeper, left, right));
      points_.push_back(right);
    }
  }

  [[nodiscard]] double at(double power) const {
    return on_tangent(points_[std::ranges::upper_bound(crossings, power) - crossings.begin()], power);
  }

  std::vector<double> crossings;

 private:
  [[nodiscard]] double on_tangent(double point, double power) const {
    return curve_.value(point) + curve_.slope(point) * (power - point);
  }

  const Smooth& curve_;
  std::vector<double> points_;
};

/// Whether it is regulation or a margin.
bool follows_range(const UnitModel::Curve& curve) {
  return !is_emission(curve.quantity) && curve.quantity != Quantity::quick_start;
}

double within_range(double limit, Interval range) {
  return limit + power_slack(0) < range.low ? limit : std::clamp(limit, range.low, range.high);
}

double cheapest_switch_of(const Switching& rules) {
  double cheapest = std::ranges::min(rules.restart_costs);
  for (const double cost : rules.first_start_costs) cheapest = std::min(cheapest, cost);
  return rules.stop_cost < 0 ? rules.stop_cost : cheapest;
}

/// Where the unit's limits and its reserves bend or end a mode's curves, in a period with this range.
std::vector<double> fixed_corners(const UnitModel& model, const Mode& mode, Interval range) {
  std::vector<double> corners = {mode.pmin, mode.pmax, model.usual_ends.start_top, model.usual_ends.stop_top};
  for (const Kink& kink : mode.kinks) corners.push_back(kink.at);
  for (const UnitModel::Curve& curve : model.curves) {
    if (follows_range(curve)) corners.push_back(model.unit->limit_of(curve.quantity).bend_in(range));
  }
  for (double& corner : corners) corner = std::clamp(corner, mode.pmin, mode.pmax);
  return corners;
}

void add_mode(UnitModel& model, const Mode& mode, Interval range, double tolerance) {
  std::vector<double> corners = fixed_corners(model, mode, range);
  std::vector<std::pair<Tangents, std::vector<double>*>> smooth;
  const auto add_smooth = [&](const Smooth& curve, double at_pmin, double at_pmax,
                              std::vector<double>& amounts) {
    const double size = std::max(std::abs(at_pmin), std::abs(at_pmax));
    const std::vector<double>& crossings =
        smooth.emplace_back(Tangents(curve, {mode.pmin, mode.pmax}, size, tolerance), &amounts)
            .first.crossings;
    corners.insert(corners.end(), crossings.begin(), crossings.end());
    model.is_exact &= crossings.empty();
  };
  std::vector<std::pair<std::size_t, std::vector<double>*>> emissions;
  const auto add_emission = [&](std::size_t pollutant, std::vector<double>& amounts) {
    add_smooth(mode.emissions[pollutant], mode.emission_at(pollutant, mode.pmin),
               mode.emission_at(pollutant, mode.pmax), amounts);
    emissions.emplace_back(pollutant, &amounts);
  };
  add_smooth(mode.objective, mode.objective_at(mode.pmin), mode.objective_at(mode.pmax), model.costs);
  for (UnitModel::Curve& curve : model.curves) {
    if (is_emission(curve.quantity)) add_emission(pollutant_of(curve.quantity), curve.amounts);
  }
  for (UnitModel::Tiers& tiers : model.tiers) add_emission(tiers.pollutant, tiers.amounts);

  std::ranges::sort(corners);
  // Two parabolas have the same crossings but for rounding, and the slope between those would be noise.
  const auto coincide = [&](double low, double high) {
    return high - low <= 1e-11 * std::max(model.unit->pmax, -model.unit->pmin);
  };
  corners.erase(std::unique(corners.begin(), corners.end(), coincide), corners.end());
  corners.back() = mode.pmax;
  for (const double power : corners) {
    model.corners.push_back(power);
    for (const auto& [tangents, amounts] : smooth) amounts->push_back(tangents.at(power));
    model.costs.back() += mode.objective_at(power) - mode.objective.value(power);
    for (const auto& [pollutant, amounts] : emissions)
      amounts->back() += mode.emission_at(pollutant, power) - mode.emissions[pollutant].value(power);
    // Quick-start reserve is what a unit gives up by running.
    for (auto& [quantity, amounts] : model.curves) {
      if (is_emission(quantity)) continue;
      amounts.push_back(quantity == Quantity::quick_start ? -model.unit->quick_start.power
                                                          : model.unit->limit_of(quantity).at(power, range));
    }
  }
  model.mode_starts.push_back(model.corners.size());
}

void add_tiers(UnitModel& model, std::size_t pollutant, std::size_t periods) {
  const Resource& unit = *model.unit;
  const auto length = static_cast<double>(periods);
  const Interval each = unit.emission_range(pollutant);
  const std::span<const Stair> stairs = stairs_up_to(unit.tiers[pollutant], each.high * length);
  const double size = std::max(std::abs(unit.all_modes().back().emission_at(pollutant, unit.pmax)) * length,
                               stairs.back().from);
  model.tiers.push_back({pollutant,
                         stairs,
                         {},
                         model.tier_rows,
                         size > 0 && unit.pmax > 0 ? unit.pmax * std::sqrt(length) / size : 1,
                         {each.low * length, each.high * length}});
  model.tier_rows += stairs.size() - 1;
}

/// To a model that has no corners yet.
void add_odd_periods(UnitModel& model, std::size_t periods, double tolerance) {
  const Resource& unit = *model.unit;
  if (unit.profile.empty() && unit.curves.empty() && unit.period_1_start_limit == unit.start_limit) return;
  const UnitModel blank = model;
  const Interval widest{unit.pmin, unit.pmax};
  const bool range_matters = std::ranges::any_of(model.curves, follows_range);
  std::map<std::tuple<const Curves*, double, double>, std::uint32_t> known = {
      {{&unit, widest.low, widest.high}, 0}};
  for (std::size_t t = 0; t < periods; ++t) {
    const Interval range = range_matters ? unit.range_in(t) : widest;
    const auto [entry, is_new] = known.try_emplace({&unit.curves_in(t), range.low, range.high}, known.size());
    model.variant_in.push_back(entry->second);
    if (entry->second > 0 || unit.range_in(t) != widest || model.odd_ends_in(t) != model.usual_ends)
      model.odd_periods.push_back(t);
    if (!is_new) continue;
    UnitModel& variant = model.variants.emplace_back(blank);
    for (const Mode& mode : unit.curves_in(t).all_modes()) add_mode(variant, mode, range, tolerance);
    model.is_exact &= variant.is_exact;
  }
}

bool gives(const Resource& unit, Quantity quantity) {
  return is_emission(quantity) || is_margin(quantity) ||
         (quantity == Quantity::quick_start ? unit.quick_start.power > 0 : unit.regulates(quantity));
}

}  // namespace

UnitModel::Position UnitModel::position_of(double power, std::size_t mode) const {
  std::size_t k = mode_starts[mode];
  const std::size_t last = mode_starts[mode + 1] - 1;
  while (k < last && corners[k + 1] <= power) ++k;
  return {k, power - corners[k], k < last ? corners[k + 1] - corners[k] : 0};
}

UnitModel::Ends UnitModel::odd_ends_in(std::size_t t) const {
  const Interval range = unit->range_in(t);
  return {within_range(unit->start_limit_in(t), range),
          within_range(unit->before_stop(t, unit->stop_limit), range),
          within_range(unit->before_stop(t, unit->stop_reserve_limit), range)};
}

PricedOutput best_output(const UnitModel& whole, const UnitPrices& prices, std::size_t t, Interval range,
                         double extra) {
  const UnitModel& model = whole.in(t);
  PricedOutput best{0, unlimited};
  for (std::size_t mode = 0; mode < model.modes(); ++mode) {
    const auto try_output = [&](double power, UnitModel::Position position) {
      double value = position.in(model.costs) - (prices.net[t] + extra) * power;
      for (const auto& [quantity, amounts] : model.curves)
        value -= prices.of(quantity)[t] * position.in(amounts);
      if (value < best.value) best = {power, value, static_cast<Choice>(mode)};
    };
    const std::size_t first = model.mode_starts[mode];
    const std::size_t last = model.mode_starts[mode + 1] - 1;
    const Interval own =
        model.modes() == 1 ? range : range.within({model.corners[first], model.corners[last]});
    if (own.low > own.high + power_slack(0)) continue;
    try_output(own.low, model.position_of(own.low, mode));
    for (std::size_t k = first; k <= last && model.corners[k] < own.high; ++k) {
      if (own.low < model.corners[k]) try_output(model.corners[k], {k, 0, 0});
    }
    if (own.low < own.high) try_output(own.high, model.position_of(own.high, mode));
  }
  return best;
}

UnitModel model_of(const Resource& unit, std::size_t periods, std::span<const Quantity> counted,
                   double tolerance) {
  const Interval range{unit.pmin, unit.pmax};
  const Switching& rules = unit.switching;
  UnitModel model{.unit = &unit,
                  .mode_starts = {0},
                  .changes = unit.cycling ? unit.cycling->pieces()
                                          : std::vector<Cycling::Piece>{{{-unlimited, unlimited}, 0, 0, 0}},
                  .has_steps = unit.cycling && !unit.cycling->is_convex(),
                  .usual_ends = {within_range(unit.start_limit, range), within_range(unit.stop_limit, range),
                                 within_range(unit.stop_reserve_limit, range)},
                  .has_ramps = unit.has_ramps(),
                  .always_runs = rules.must_run || (unit.initially_on && rules.held == periods),
                  .cheapest_switch = cheapest_switch_of(rules)};
  for (const Quantity quantity : counted) {
    if (gives(unit, quantity)) model.curves.push_back({quantity, {}});
  }
  for (std::size_t pollutant = 0; pollutant < unit.tiers.size(); ++pollutant) {
    if (!unit.tiers[pollutant].empty()) add_tiers(model, pollutant, periods);
  }
  add_odd_periods(model, periods, tolerance);
  for (const Mode& mode : unit.all_modes()) add_mode(model, mode, range, tolerance);
  return model;
}

}  // namespace ecodispatch
