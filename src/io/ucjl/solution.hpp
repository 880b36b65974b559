#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/verdict.hpp"
#include "io/json/json_file.hpp"

namespace ecodispatch::ucjl {

/// Whether this is a solution of UnitCommitment.jl, alone or under the names of its scenarios.
[[nodiscard]] bool is_solution(const JsonPlace& top);

/// Fills a blank submission, and leaves NaN where the file says nothing. Throws Error.
void read_solution(const JsonPlace& top, const Case& system, Submission& submission);

}  // namespace ecodispatch::ucjl
