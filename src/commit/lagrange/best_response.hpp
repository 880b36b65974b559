#pragma once

#include <vector>

#include "problem/prices.hpp"

namespace ecodispatch {

/// What a unit could gain at these prices by other outputs than `power`, within its decisions, if its smooth
/// curves were their tangents there. As the curves are convex, it could gain no more on them. Not for storage
/// or cycling. If the gain is more than rounding, `better` gets those outputs by period, and is otherwise
/// empty.
[[nodiscard]] double best_response(const Problem& decided, const UnitPrices& prices, std::size_t i,
                                   const Grid<double>& power, std::vector<double>& better);

}  // namespace ecodispatch
