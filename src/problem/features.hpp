#pragma once

#include <optional>
#include <string>

#include "problem/problem.hpp"

// The one table of methods against features. It gives the refusals, auto's choice and the manual's matrix.
namespace ecodispatch {

/// The methods that cannot model everything. The exact dispatch, milp and benders can.
enum class Method : std::uint8_t { lagrange, dp, textbook, newton, curtail, reciprocal };

/// Names the first thing in the problem that the method cannot model, if there is any.
[[nodiscard]] std::optional<std::string> beyond(Method method, const Problem& problem);

/// The table in Markdown.
[[nodiscard]] std::string feature_matrix();

}  // namespace ecodispatch
