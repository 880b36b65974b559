#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lp/linear_program.hpp"
#include "problem/identical_units.hpp"
#include "problem/relaxation.hpp"

namespace ecodispatch {

/// The columns of one unit, or of identical units that are counted. Each list is by period.
struct GroupColumns {
  /// So many units stop in `stop`, or have been off all along if that is empty, and start in `start`.
  struct Spell {
    std::optional<std::size_t> stop;
    std::size_t start;
    Column count;
  };

  struct InMode {
    const Mode* mode;
    Column on;
    Column power;
  };

  Group units;
  const Resource* unit;
  const Switching* rules;
  Column one = -1;  ///< A column fixed at 1, if any unit needs one.
  std::size_t scenario = Label::none;
  std::vector<Column> on{}, start{}, stop{}, power{};
  std::vector<Column> total{};               ///< `power`, and that of starts and stops.
  std::vector<std::vector<InMode>> modes{};  ///< Empty for a unit with one mode.
  std::vector<Expression> deliverable{};     ///< Only in the periods that have a reserve.
  /// By period, the columns that the unit has in a grid of outputs from Resource::first_column on; -1 for 0.
  Grid<Column> further{};
  std::optional<Column> missed{};  ///< Of the final state of charge, where it may be missed.
  std::vector<Spell> spells{};     ///< Those short enough to change the start's cost.

  [[nodiscard]] double count() const { return static_cast<double>(units.size()); }
  [[nodiscard]] Label label(const char* kind, std::size_t t) const {
    return {kind, units.front(), t, scenario};
  }
  [[nodiscard]] std::vector<InMode> modes_in(std::size_t t) const {
    return modes.empty() ? std::vector{InMode{&unit->curves_in(t), on[t], power[t]}} : modes[t];
  }
};

/// What starts and stops give of `amount(point)` in period `t`. Geng et al. 2017, eqs. 9 to 12.
template <typename Amount>
[[nodiscard]] Expression in_trajectories(const GroupColumns& group, std::size_t t, Amount amount) {
  Expression sum;
  if (group.rules->is_out(t)) return sum;
  const Trajectories& unit = group.unit->trajectories;
  for (std::size_t k = 0; k < unit.before_start.size() && t + 1 + k < group.on.size(); ++k)
    sum.push_back({group.start[t + 1 + k], std::invoke(amount, unit.before_start[k])});
  for (std::size_t k = 0; k < unit.after_stop.size() && k <= t; ++k)
    sum.push_back({group.stop[t - k], std::invoke(amount, unit.after_stop[k])});
  if (t < unit.left_over.size())
    sum.push_back({group.one, group.count() * std::invoke(amount, unit.left_over[t])});
  return sum;
}

/// On, start and stop; minimum times (Rajan and Takriti 2005); start costs as a flow of idle units.
void add_switching(LinearProgram& program, GroupColumns& group, std::size_t periods);

/// Output within limits, ramps, and start and stop limits, and what could be delivered as reserve.
void add_output(LinearProgram& program, GroupColumns& group, std::span<const double> reserve);

/// The same with the unit's modes, trajectories, cycling or storage. Its costs count with `probability`.
void add_unit(LinearProgram& program, GroupColumns& group, std::span<const double> reserve,
              double probability, const Relaxation& relaxation);

/// Columns for the awards of the products that period `t` asks for. After add_unit().
void add_awards(LinearProgram& program, GroupColumns& group, std::span<const CouplingRow> products,
                std::size_t t);

/// The fuel of the starts in period `t`, where it counts.
[[nodiscard]] Expression start_fuel_of(const GroupColumns& group, std::size_t t);

/// What the units that have been off for long enough could start in period `t`.
[[nodiscard]] Expression quick_start_of(const GroupColumns& group, std::size_t t);

/// Returns what the stairs charge for an amount that is at most `most`, and nothing for one below 0.
[[nodiscard]] Expression add_staircase(LinearProgram& program, Label label, const Expression& amount,
                                       double most, std::span<const Stair> stairs);

/// Turns a group's counts into a commitment of its units.
void name_units(const GroupColumns& group, std::span<const double> x, Commitment& on);

}  // namespace ecodispatch
