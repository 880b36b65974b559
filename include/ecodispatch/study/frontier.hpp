#pragma once

#include <cstddef>
#include <string>

#include "ecodispatch/study/dispatch.hpp"

namespace ecodispatch {

struct FrontierOptions {
  std::string pollutant{};  ///< May be left out if the case has only one.
  std::size_t points = 11;  ///< Evenly spaced in emission, both ends included.
  DispatchMethod method = DispatchMethod::exact;
  std::vector<Cap> caps{};  ///< Held at every point, beside the case's own.
  int threads = 0;
  std::function<bool(const Progress&)> progress{};  ///< As in CommitOptions. Later points are then left out.
};

/// The least cost under a falling cap on one pollutant, from economic to minimum-emission dispatch.
[[nodiscard]] Frontier frontier(const Case& system, const FrontierOptions& options = {});

}  // namespace ecodispatch
