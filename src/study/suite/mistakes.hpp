#pragma once

#include <vector>

#include "ecodispatch/model/case.hpp"
#include "model/random.hpp"

namespace ecodispatch {

/// A case that is being drawn, and the unit that is to have the rule.
struct Draw {
  Random& random;
  Case& system;
  Unit& unit;
};

/// A way in which models get one rule wrong.
struct Mistake {
  const char* name;
  const char* rule;  ///< What the mistaken schedule breaks; "cost" or "optimality" if nothing.
  const char* words;
  void (*add_rule)(const Draw&);
  void (*misread)(const Draw&);  ///< Makes the case that such a model solves in its place.
};

[[nodiscard]] std::vector<Mistake> mistakes();

}  // namespace ecodispatch
