#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/search.hpp"

namespace ecodispatch {

struct DispatchAttempt {
  Candidate candidate{};
  std::vector<double> shortfalls{};  ///< By period, the MW of demand or reserve that are not met; or empty.
};

/// The exact dispatch of a commitment, from prices near its own .
///
/// Few outputs are in doubt at such prices, so the program is small. Each unit's best answer to the program's
/// own prices then either proves the dispatch optimal or widens the ranges. It gives up, without a schedule,
/// once the objective is sure to be `cutoff` or more.
[[nodiscard]] DispatchAttempt dispatch_near(Fleet& fleet, Commitment on, const Bundle& near_by,
                                            double cutoff);

}  // namespace ecodispatch
