#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/search.hpp"

namespace ecodispatch {

struct DispatchAttempt {
  Candidate candidate{};
  std::vector<double> shortfalls{};  ///< By period, the MW of demand or reserve that are not met, at a price
                                     ///< or not; or empty.
};

/// The exact dispatch of all the resources' decisions, from prices near its own.
///
/// Few outputs are in doubt at such prices, so the program is small. Each unit's best response to the
/// program's own prices then either proves the dispatch optimal or widens the ranges. It gives up, without a
/// schedule, once the objective is sure to be no better than that of the search.
[[nodiscard]] DispatchAttempt dispatch_near(Fleet& fleet, std::span<const Decisions> decisions,
                                            const Bundle& near_by, Search& search);

}  // namespace ecodispatch
