#pragma once

#include <cstddef>

#include "ecodispatch/io/read_case.hpp"
#include "io/json/json_file.hpp"

namespace ecodispatch::ucjl {

/// An instance of UnitCommitment.jl, of any version, from a text of so many bytes: see
/// docs/unitcommitment-jl.md. Throws Error.
[[nodiscard]] Case read_instance(const JsonPlace& top, std::size_t bytes, const ReadOptions& options);

}  // namespace ecodispatch::ucjl
