#pragma once

#include <cstdint>
#include <vector>

#include "commit/search.hpp"
#include "problem/identical_units.hpp"

namespace ecodispatch {

/// For each period, the combinations of units that can serve it, and their dispatch costs. A combination says
/// how many of each group run, as the digits of a number with the first group's foremost.
struct Stages {
  struct Combination {
    double cost;
    std::uint32_t front;  ///< The digits of the groups before `split`.
    std::uint32_t back;   ///< Those of the rest.
  };

  std::vector<Group> groups;
  std::vector<std::size_t> bases{};  ///< Of the digits. A group that must run has base 1, and so no digit.
  std::size_t split = 0;
  std::size_t backs = 1;  ///< How many values `back` can take.
  std::vector<std::vector<Combination>> periods{};
  /// By how much the true costs of a path can lie below the listed ones; infinite if a combination is
  /// undecided.
  double doubt = 0;

  [[nodiscard]] std::size_t number(const Combination& combination) const {
    return combination.front * backs + combination.back;
  }
};

[[nodiscard]] double combinations_per_period(const Problem& problem);

/// Dispatches every combination in every period, on threads. Empty if the time runs out.
[[nodiscard]] std::optional<Stages> tabulate_stages(Search& search);

}  // namespace ecodispatch
