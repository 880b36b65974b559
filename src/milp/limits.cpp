// The parts of an OutputModel that count emissions: caps, limits on the air, and tiered penalties.
#include <algorithm>
#include <cmath>

#include "milp/output_model.hpp"

namespace ecodispatch {
namespace {

/// An exported limit on the air counts so many to an intensity of 1.
constexpr double exported_air_scale = 1e4;
constexpr double negligible_intensity = 1e-11;  // Solvers drop smaller coefficients themselves.

}  // namespace

const OutputModel::Amount& OutputModel::emitted(LinearProgram& program, std::size_t group, std::size_t t,
                                                std::size_t pollutant) {
  const auto [entry, is_new] = emitted_.try_emplace({group, t, pollutant});
  if (is_new) entry->second = add_curves(program, group, t, pollutant);
  return entry->second;
}

double OutputModel::unit_of(const CouplingRow& row) const {
  if (!is_limit(row.kind)) return 1;
  if (options_.finished_tolerance) return row.kind == RowKind::air ? 1 / exported_air_scale : 1;
  return std::ldexp(1.0, std::ilogb(problem_->rate_of(row)));
}

void OutputModel::add_limit(LinearProgram& program, const CouplingRow& limit) {
  const double unit = unit_of(limit);
  double error = 0;
  const auto amounts = [&](Expression& sum, Quantity quantity, std::size_t t, std::size_t i, double weight) {
    const std::size_t group = group_led_by_[i];
    if (group == no_group) return;
    const std::size_t pollutant = pollutant_of(quantity);
    if (limit.kind == RowKind::air &&
        weight * unit * groups_[group].unit->emission_range(pollutant).high < negligible_intensity)
      return;
    const Amount& amount = emitted(program, group, t, pollutant);
    add_to(sum, amount.value, weight);
    if (limit.is_hard()) add_to(sum, amount.missed, weight);
    add_to(sum,
           in_trajectories(groups_[group], t,
                           [&](const TrajectoryPoint& point) { return point.amount(quantity); }),
           weight);
    if (const double rate = groups_[group].unit->start_emission(quantity); rate != 0)
      add_to(sum, start_fuel_of(groups_[group], t), weight * rate);
    error += weight * unit * amount.error;
  };
  rows_.add_row(program, limit, amounts, unit);
  if (limit.kind == RowKind::cap) cap_errors_.push_back(limit.is_hard() ? error : 0);
  if (limit.kind != RowKind::cap && limit.is_hard()) other_errors_ += error;
  if (!limit.is_hard()) objective_error_ += problem_->probability * limit.shortfall_price * error;
}

// Geng et al. 2017, eq. 15. A finished model chooses the tier by raised emissions, so that its choice holds
// on the true curves, and takes the raise off the cost again.
void OutputModel::add_tiers(LinearProgram& program, std::size_t group) {
  const GroupColumns& columns = groups_[group];
  for (std::size_t pollutant = 0; pollutant < columns.unit->tiers.size(); ++pollutant) {
    const Staircase& tiers = columns.unit->tiers[pollutant];
    if (tiers.empty()) continue;
    Expression total;
    double most = 0;
    for (std::size_t t = 0; t < problem_->periods(); ++t) {
      const Amount& amount = emitted(program, group, t, pollutant);
      add_to(total, amount.value);
      add_to(total, amount.missed);
      add_cost(program, amount.missed, -tiers.back().slope);
      objective_error_ += problem_->probability * tiers.back().slope * amount.error;
      other_errors_ += amount.error;
      most += columns.unit->emission_range(pollutant).high + amount.error;
    }
    add_cost(program, add_staircase(program, columns.label("tier", Label::none), total, most, tiers));
  }
}

}  // namespace ecodispatch
