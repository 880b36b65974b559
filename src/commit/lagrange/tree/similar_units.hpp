#pragma once

#include <vector>

#include "commit/lagrange/bundle.hpp"

namespace ecodispatch {

/// Units that can stand in for one another.
struct UnitClass {
  std::vector<bool> has;  ///< By resource. Identical units are in or out together.
  double size;            ///< The MW of its smallest unit.
};

/// The classes of the units that may switch: those of about one size, all from some size up, and the parts of
/// each size that lie apart in what they earn at the root's prices. A congested line or a cap shows there.
[[nodiscard]] std::vector<UnitClass> similar_units(const Bundle& root, Fleet& fleet);

}  // namespace ecodispatch
