#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

struct ScenarioOptions {
  std::size_t count = 1000;  ///< Drawn.
  std::size_t keep = 10;
  std::uint64_t seed = 1;
  /// Of every renewable's forecast, as a share of it. Without it, wind is drawn from its site's climate.
  std::optional<double> deviation{};
  /// Makes them security scenarios, and not outcomes.
  std::optional<double> minutes{};
  int threads = 0;  ///< 0 is one per core.
};

/// Synthetic scenarios of the case's renewables. As outcomes their probabilities sum to 1. Throws Error.
[[nodiscard]] std::vector<Scenario> draw_scenarios(const Case& system, const ScenarioOptions& options = {});

/// Writes scenarios.csv and scenario_series.csv into a new or empty folder, whole or not at all. Throws
/// Error.
void save_scenarios(const std::filesystem::path& folder, const std::vector<Scenario>& scenarios);

}  // namespace ecodispatch
