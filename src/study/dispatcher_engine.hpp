#pragma once

#include <optional>
#include <string>
#include <vector>

#include "check/set_point_check.hpp"
#include "dispatch/live/live_budget.hpp"
#include "dispatch/live/live_costs.hpp"
#include "dispatch/live/live_ranges.hpp"
#include "dispatch/live/live_solver.hpp"
#include "dispatch/live/zone_search.hpp"
#include "ecodispatch/study/dispatcher.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {

/// The parts of a Dispatcher, and the way from a demand to a checked answer.
class Dispatcher::Engine {
 public:
  Engine(const Case& whole, const DispatcherOptions& options);

  /// Both throw Error if there is none.
  [[nodiscard]] const Unit& unit_at(std::size_t unit) const;
  [[nodiscard]] std::size_t pollutant(std::string_view name) const;

  /// The cap in force. It differs from the one asked for only within a period.
  void hold_cap(std::size_t cap, double amount);
  void add_budget(const Case& whole, std::string_view name, double amount);
  void answer_period(double demand);

  std::string minimize;
  bool best_effort;
  Case system;
  Names names;
  Problem problem;
  LiveCurves curves;
  Pieces pieces;
  LiveCosts costs;
  LiveRanges ranges;
  LiveSolver solver;
  checker::SetPointCheck check;
  std::vector<double> asked_prices;                ///< By pollutant, without those of the budgets.
  std::vector<double> asked_caps;                  ///< As system.caps.
  std::vector<std::optional<LiveBudget>> budgets;  ///< By pollutant; empty if there is none at all.
  std::optional<double> last_demand;
  SetPoints answer;

 private:
  LiveVerdict dispatch(double demand, bool frees_trapped);
  LiveVerdict dispatch_around_zones(double demand, bool frees_trapped);
  LiveVerdict dispatch_within_budgets(double demand);
  void dispatch_nearest(double demand, LiveVerdict verdict);
  [[nodiscard]] std::size_t unmet_cap() const;
  void hold_asked_caps();

  /// `source` is the solver or the zone search, after it gave the verdict.
  template <typename Source>
  void set_answer(LiveVerdict verdict, double demand, const Source& source);
  void set_infeasible(std::string_view reason, double asked, double nearest);
  void set_schedule(double demand, bool is_proved, const Vector& power, std::optional<double> price);
  const Vector& power_of(const LiveSolver& source);
  static const Vector& power_of(const ZoneSearch& source) { return source.power(); }

  Vector joined_;
  std::vector<double> factors_;
  std::optional<ZoneSearch> zone_search_;
  std::vector<std::string> cap_reasons_;
};

}  // namespace ecodispatch
