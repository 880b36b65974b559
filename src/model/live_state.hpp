#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

// All that a Dispatcher remembers from one period to the next.
namespace ecodispatch {

struct LiveUnitState {
  std::string name{};
  bool available = true;
  double pmin = 0;
  double pmax = 0;
  bool running = false;
  std::optional<double> output{};     ///< From which the ramps count, if it is known.
  std::optional<double> set_point{};  ///< The last one, if it ran then.
  double fuel_price = 0;
  std::vector<double> offer{};  ///< Empty while it is the case's.
};

struct BudgetProgress {
  double amount = 0;
  std::size_t periods = 0;
  std::size_t elapsed = 0;
  double spent = 0;
  double price = 0;
  double mean_emitted = 0;  ///< Of the recent periods, as the next is.
  double mean_expected = 0;
};

struct LivePollutantState {
  std::string name{};
  double price = 0;
  std::optional<double> cap{};
  std::optional<BudgetProgress> budget{};
};

struct LiveState {
  std::string minimize{};
  double period_hours = 0;
  std::optional<double> demand{};
  std::vector<LiveUnitState> units{};
  std::vector<LivePollutantState> pollutants{};
  /// Where the solver's searches begin. It settles the last bits of the next answer, and nothing else.
  std::vector<double> warm_start{};
};

}  // namespace ecodispatch
