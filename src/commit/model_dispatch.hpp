#pragma once

#include <span>

#include "commit/search.hpp"
#include "milp/formulation.hpp"

namespace ecodispatch {

/// The integer columns, each with its value at `x`, rounded.
[[nodiscard]] Expression choices_of(const LinearProgram& program, std::span<const double> x);

/// The best outputs for these values of all integer columns, on the true curves, by Kelley's cutting planes
/// (1960). Unlike the exact dispatch, this knows scenarios. `model` learns the cuts that bind.
[[nodiscard]] Candidate dispatch_in_model(Formulation& model, const Expression& choices, Deadline& deadline);

}  // namespace ecodispatch
