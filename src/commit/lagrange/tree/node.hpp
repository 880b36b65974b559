#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/lagrange/tree/workers.hpp"

namespace ecodispatch {

/// How hard a node's dual is worked on.
struct Effort {
  int iterations;
  double accuracy;  ///< As a share of the way to the cutoff.
};

/// A part of the problem: its bundle has the rows and fixings that describe it.
struct Node {
  Bundle bundle;
  double bound;         ///< On its schedules.
  long iterations = 0;  ///< Of its own dual, as a measure of work that no clock disturbs.

  /// Raises the bound, but no further than the search needs.
  void raise(Effort effort, const Search& search, Workplace place);
  /// Adds rounds of cuts. False once they no longer gain.
  bool cut(int rounds, const Search& search, Workplace place);
};

}  // namespace ecodispatch
