#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// How many units of each candidate are added, in the order of Case::candidates.
using Mix = std::vector<std::size_t>;

/// What a fleet costs and emits over the weighted samples.
struct MixCost {
  double capital = 0;  ///< Of the whole fleet.
  double operation = 0;
  double emission_charge = 0;
  double reserve = 0;
  std::map<std::string, double> emissions{};
  std::size_t short_periods = 0;  ///< In which the reserve falls short, as the case allows.

  [[nodiscard]] double total() const { return capital + operation + emission_charge + reserve; }
};

/// One step of the search by emission reduction cost.
struct ErcCycle {
  /// By candidate: the cost added per unit of emission saved. Empty if it is not allowed, cannot run, or
  /// saves nothing.
  std::vector<std::optional<double>> erc{};
  std::optional<std::size_t> chosen{};  ///< Empty in the cycle that ends the search.
  double total_cost = 0;                ///< This and the emission are those after the cycle.
  double emission = 0;
};

/// The answer for one target, set of prices and wind.
struct ExpansionScenario {
  double reduction = 0;
  std::map<std::string, double> prices{};
  std::optional<std::uint64_t> wind_seed{};

  /// `optimal` needs the wide search. With `unknown`, the mix is the one that cuts the most.
  Status status = Status::unknown;
  std::string reason{};
  std::optional<MixCost> initial{};  ///< Empty if the initial fleet cannot run; then nothing below is set.
  double target = 0;
  Mix added{};
  MixCost cost{};
  double reduction_reached = 0;
  std::optional<double> bound{};     ///< No mix that meets the target has a lower total cost.
  std::optional<double> erc_cost{};  ///< With the wide search: the total cost of ERC's answer.
  std::vector<ErcCycle> path{};
  std::vector<Totals> units{};  ///< Of the new fleet, over the weighted samples.
};

struct Expansion {
  std::string pollutant{};
  std::string search{};
  std::vector<std::string> candidates{};
  std::vector<ExpansionScenario> scenarios{};  ///< By wind seed, then prices, then target.
  std::size_t mixes_tried = 0;
  std::string note{};
  std::vector<std::string> warnings{};
  double solve_seconds = 0;
};

/// The case with the units of a mix added, and no candidates left: for `commit`, `export` or `verify`.
[[nodiscard]] Case expanded_case(const Case& system, const Mix& added);

}  // namespace ecodispatch
