#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>

#include "ecodispatch/model/written.hpp"

namespace ecodispatch {

struct SuiteOptions {
  std::uint64_t seed = 1;
  std::size_t count = 1;  ///< Cases for each mistake.
  int threads = 0;        ///< 0: one per core. The suite does not depend on it.
};

/// Writes a suite of small cases with proved optima into a new or empty folder, whole or not at all: see
/// docs/verify.md. Throws Error if it cannot.
Suite generate_suite(const std::filesystem::path& folder, const SuiteOptions& options = {});

}  // namespace ecodispatch
