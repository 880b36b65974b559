#pragma once

#include <memory>
#include <vector>

#include "commit/lagrange/tree/mixed_plans.hpp"

namespace ecodispatch {

/// Mixed-integer rounding cuts on one period (Nemhauser and Wolsey 1990; Marchand and Wolsey 2001).
///
/// A weighted sum of the period's rows is a base row, sum_i g_i >= b. With any shifts s_i, and a function F
/// that is subadditive and does not fall, every schedule obeys
///
///   sum_i F(g_i - s_i) >= F(b - sum_i s_i).
///
/// For a divisor d, with r what is left of the right side's argument, F(a) = r floor(a / d) + min(a mod d,
/// r). So that a unit's program can price it, its term is raised to one of two linear forms: F of the most
/// that it can give while off, starting, running or stopping; or F of the least that it gives while on, plus
/// what it gives beyond that. The cuts rest on the bundle's fixings, and so hold for its descendants alone.
///
/// Returns at most `most` of those that the mixed plans break, the most broken first.
[[nodiscard]] std::vector<std::shared_ptr<const TreeRow>> rounding_cuts(const Bundle& bundle, Fleet& fleet,
                                                                        std::size_t most);

}  // namespace ecodispatch
