#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/case.hpp"

// The names that an exported model and the reader of its solutions agree on.
namespace ecodispatch {

/// The buses whose load has a price for going unserved: those of Case::bus_loads, or else "system".
[[nodiscard]] std::vector<std::string> buses_with_unserved_load(const Case& system);

/// By unit, then by link, then by each of those buses, its name in letters, digits and underscores, cut to a
/// length that every solver takes. No two are equal.
[[nodiscard]] std::vector<std::string> safe_names(const Case& system);

/// Columns that are fixed at what a model's cuts can miss, which its solutions so carry along.
inline constexpr std::string_view cut_error_column = "objective_error";
inline constexpr std::string_view cap_error_column = "cap_error";
/// Fixed at the factor on the objective, in a model that has one.
inline constexpr std::string_view objective_scale_column = "objective_scale";

/// The last column of an exported model is fixed at 1, so that even a solution without zeros shows which
/// units and periods it is for, and that it is whole.
inline constexpr std::string_view shape_prefix = "shape_";
[[nodiscard]] std::string shape_column(const Case& system);

}  // namespace ecodispatch
