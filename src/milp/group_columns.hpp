#pragma once

#include <span>
#include <vector>

#include "lp/linear_program.hpp"
#include "problem/commit_problem.hpp"

namespace ecodispatch {

/// The columns of one unit, or of identical units that are counted. Each list is by period.
struct GroupColumns {
  /// So many units stop in `stop`, or have been off all along if that is empty, and start in `start`.
  struct Spell {
    std::optional<std::size_t> stop;
    std::size_t start;
    Column count;
  };

  Group units;
  const Generator* unit;
  const Switching* rules;
  std::vector<Column> on{}, start{}, stop{}, power{};
  std::vector<Expression> deliverable{};  ///< Only in the periods that have a reserve.
  std::vector<Spell> spells{};            ///< Those short enough to change the start's cost.

  [[nodiscard]] double count() const { return static_cast<double>(units.size()); }
  [[nodiscard]] Label label(const char* kind, std::size_t t) const { return {kind, units.front(), t}; }
};

/// On, start and stop; minimum times (Rajan and Takriti 2005); start costs as a flow of idle units.
void add_switching(LinearProgram& program, GroupColumns& group, std::size_t periods);

/// Output within limits, ramps, and start and stop limits, and what could be delivered as reserve.
void add_output(LinearProgram& program, GroupColumns& group, std::span<const double> reserve);

/// Turns a group's counts into a commitment of its units.
void name_units(const GroupColumns& group, std::span<const double> x, Commitment& on);

}  // namespace ecodispatch
