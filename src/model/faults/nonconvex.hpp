#pragma once

#include "model/faults/faults.hpp"

// The faults of valve points, prohibited zones and cost segments.
namespace ecodispatch {

namespace most {

// Solvers keep an arc for each lobe of a valve-point term.
inline constexpr double unit_lobes = 1e5;
inline constexpr double case_lobes = 1e7;
inline constexpr std::size_t zones_or_segments = 1000;  ///< Of one unit.

}  // namespace most

/// Holds the unit's own range, and that of every period in which it is not out.
[[nodiscard]] OutputRange widest_range(const Unit& unit);

[[nodiscard]] std::optional<Fault> valves_fault(const Unit& unit);
/// Of one zone or segment alone.
[[nodiscard]] std::optional<Fault> span_fault(OutputRange range);
[[nodiscard]] std::optional<Fault> zones_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> segments_fault(const Unit& unit);
/// Throws Error for any of them.
void validate_nonconvex(const Case& system);

/// Names the column or table that gives some unit or candidate valve points, zones or segments, if any does.
[[nodiscard]] std::optional<std::string> first_nonconvex_table(const Case& system);

}  // namespace ecodispatch
