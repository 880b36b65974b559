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

using D = const Draw&;

/// A whole number from `low` to `high` for each period.
[[nodiscard]] std::vector<double> draw_series(D d, int low, int high);
void begin_off(Unit& unit, double hours);
void begin_on(Unit& unit, double hours, double power);
/// Three buses in a ring, with a unit at each and the load at the third. The last line has a limit.
void add_loop(D d);

/// A way in which models get one rule wrong.
struct Mistake {
  const char* name;
  const char* rule;  ///< What the mistaken schedule breaks; "cost" or "optimality" if nothing.
  const char* words;
  void (*add_rule)(const Draw&);
  void (*misread)(const Draw&);  ///< Makes the case that such a model solves in its place.
};

[[nodiscard]] std::vector<Mistake> mistakes();

// Some of its families.
[[nodiscard]] std::vector<Mistake> mistakes_of_series();
[[nodiscard]] std::vector<Mistake> mistakes_of_fuel();
[[nodiscard]] std::vector<Mistake> mistakes_of_loads();
[[nodiscard]] std::vector<Mistake> mistakes_of_storage();
[[nodiscard]] std::vector<Mistake> mistakes_of_products();
[[nodiscard]] std::vector<Mistake> mistakes_of_networks();
[[nodiscard]] std::vector<Mistake> mistakes_of_nonconvexity();

}  // namespace ecodispatch
