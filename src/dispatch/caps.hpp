#pragma once

#include <span>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// A row of the kind `cap` as the classical methods state it: the emissions of `units` over the periods
/// [begin, end) stay within `cap`, or pay `penalty` on the excess.
struct Limit {
  explicit Limit(const CouplingRow& of)
      : row(&of),
        pollutant(pollutant_of(of.terms[0].quantity)),
        units(of.terms[0].members->units),
        begin(of.terms[0].begin),
        end(of.terms[0].end),
        cap(of.bounds.high),
        penalty(of.shortfall_price) {}

  [[nodiscard]] bool is_hard() const { return row->is_hard(); }

  const CouplingRow* row;
  std::size_t pollutant;
  std::span<const std::size_t> units;
  std::size_t begin;
  std::size_t end;
  double cap;
  double penalty;
};

/// The problem must stay in place.
[[nodiscard]] inline std::vector<Limit> caps_of(const Problem& problem) {
  const std::span<const CouplingRow> rows = problem.rows_of(RowKind::cap);
  return {rows.begin(), rows.end()};
}

}  // namespace ecodispatch
