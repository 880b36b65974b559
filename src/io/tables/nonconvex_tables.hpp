#pragma once

#include <filesystem>

#include "io/csv/csv.hpp"
#include "model/faults/faults.hpp"

// prohibited_zones.csv and cost_segments.csv: see docs/nonconvex.md.
namespace ecodispatch {

/// Sorts each unit's zones, and joins those that overlap.
void read_prohibited_zones(CsvReader& table, const Names& names, Case& system);
/// After the zones, the offers and the units' series. Sorts each unit's segments, and fills what they leave
/// open with the unit's own cost.
void read_cost_segments(CsvReader& table, const Names& names, Case& system);

void write_zones_and_segments(const std::filesystem::path& folder, const Case& system);

}  // namespace ecodispatch
