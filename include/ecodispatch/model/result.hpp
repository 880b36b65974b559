#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/schedule.hpp"

namespace ecodispatch {

enum class Status {
  optimal,     ///< Checked, and within the gap of a proved bound.
  feasible,    ///< Checked, but not proved the best.
  infeasible,  ///< Proved to have no schedule.
  unknown,     ///< No schedule was found, and no proof that there is none.
};

[[nodiscard]] std::string_view to_string(Status status);

[[nodiscard]] constexpr bool has_schedule(Status status) {
  return status == Status::optimal || status == Status::feasible;
}

/// A dispatch counts as optimal when its gap to a proved bound is at most this.
inline constexpr double dispatch_gap = 1e-8;

/// A pollutant by Oh's model, which knows how the output changes.
struct DynamicTotals {
  double static_part = 0;
  double dynamic_part = 0;
  double stepped_part = 0;  ///< The dynamic part in the step form of eq. 9.
};

/// What a unit, plant, company, area or the system did over the horizon. With stochastic scenarios, what it
/// is expected to.
struct Totals {
  std::string name{};
  double energy = 0;  ///< MWh
  double fuel = 0;    ///< Includes start_fuel.
  double cost = 0;    ///< Includes start_cost.
  double start_fuel = 0;
  double start_cost = 0;  ///< Starts, their fuel, and stops.
  std::map<std::string, double> emissions{};
  /// The part of `emissions` from starts and stops.
  std::map<std::string, double> start_emissions{};
  /// The part that a device would have removed, had the output not been below its threshold.
  std::map<std::string, double> device_off_emissions{};
  std::map<std::string, DynamicTotals> dynamic_emissions{};
  double penalty = 0;       ///< On emissions, at the area's prices. Not in `cost`.
  double cycling_cost = 0;  ///< Not in `cost`.

  /// Adds `share` of every amount in `other`.
  void add(const Totals& other, double share = 1);
};

struct CapResult {
  Cap cap{};
  double emitted = 0;
  std::optional<double> price{};      ///< What one more unit of the cap would save.
  std::optional<double> threshold{};  ///< Curtailment's emission per money, where the cap binds.
};

struct LineResult {
  Line line{};
  std::vector<double> flow{};      ///< MW per period.
  std::vector<double> price{};     ///< Per MWh, by period: what a wider limit would save.
  std::vector<double> overload{};  ///< MW by period; empty if there is none.
};

/// A line that is at or beyond its emergency limit in some period, should one contingency happen.
struct ContingencyResult {
  std::string contingency{};
  std::size_t line = 0;         ///< Its place in Result::lines, which has its overload.
  std::vector<double> flow{};   ///< MW by period, after the contingency.
  std::vector<double> price{};  ///< Per MWh, by period: what a wider emergency limit would save.
};

/// Of a link or an interface, as in a LineResult.
struct FlowResult {
  std::string name{};
  std::vector<double> flow{};
  std::vector<double> price{};
  std::vector<double> overload{};
};

/// Of a reserve product, or of reserve, regulation_up, regulation_down or operating_reserve. By period.
struct ReserveResult {
  std::string name{};
  std::vector<double> required{};  ///< MW
  std::vector<double> missing{};   ///< MW; empty if there is none.
  std::vector<double> price{};     ///< Per MW and hour.
};

/// The prices that leave the least uplift: those of the Lagrangian dual, in which start and no-load costs
/// count.
struct ConvexHullPrices {
  std::vector<std::optional<double>> lambda{};  ///< Per MWh, by period.
  std::vector<double> reserve{};                ///< Per MW and hour, by period.
  std::map<std::string, std::vector<std::optional<double>>> bus_prices{};
  std::vector<std::optional<double>> cap_prices{};  ///< In the order of Result::caps.
  /// By unit: the most profit that it could make at these prices, less what it makes on the schedule.
  std::vector<double> uplift{};
  double dual = 0;  ///< The bound that these prices prove.
  /// Per MW and hour, by period, for those of regulation_up, regulation_down and operating_reserve that the
  /// case has, and for its reserve products. Spinning reserve earns the last too, which `reserve` includes.
  std::map<std::string, std::vector<double>> services{};
};

struct ScenarioResult {
  std::string name{};
  std::optional<double> probability{};
  std::optional<Totals> system{};  ///< Of a stochastic scenario.
};

/// One demand of the case that cannot be met.
struct Shortfall {
  std::string rule{};      ///< As the checker names it: balance, reserve, cap, min_up, ...
  std::string subject{};   ///< The unit, cap or line, if any.
  std::size_t period = 0;  ///< From 1; 0 for a cap.
  double amount = 0;
  std::optional<double> nearest{};  ///< The closest demand, reserve, line limit or cap that can be met.
  std::string scenario{};
  std::string contingency{};  ///< The one that overloads the line, for the rule `contingency`.
};

/// The iterations of one stage of a method, a row each.
struct TraceTable {
  std::string title{};
  std::vector<std::string> columns{};
  std::vector<std::vector<double>> rows{};
};

/// Without a schedule, only status, method, reason, shortfalls, trace, note, warnings and the time are set.
struct Result {
  Status status = Status::unknown;
  std::string method{};
  std::string reason{};
  std::vector<Shortfall> shortfalls{};

  double objective = 0;           ///< What was minimised.
  double cost = 0;                ///< On the true curves, with starts and stops, without emission prices.
  std::optional<double> bound{};  ///< No schedule has a lower objective.
  std::optional<double> gap{};    ///< (objective - bound) / |objective|
  std::map<std::string, double> emissions{};

  Schedule schedule{};  ///< Its units are those of `units`, in that order.
  std::vector<double> demand{};
  std::vector<double> losses{};
  std::vector<double> reserve_shortfall{};      ///< MW by period, as the case allows; empty if there is none.
  std::vector<std::optional<double>> lambda{};  ///< Per MWh; empty where no unit can give more.
  std::vector<CapResult> caps{};
  std::vector<LineResult> lines{};
  /// Per MWh, by bus and period. Their mean, weighted by the loads above 0, is lambda.
  std::map<std::string, std::vector<std::optional<double>>> bus_prices{};

  std::optional<ConvexHullPrices> convex_hull{};  ///< Only from the lagrange method.

  std::vector<Totals> units{};
  std::vector<Totals> plants{};
  std::vector<Totals> companies{};
  std::vector<Totals> areas{};
  Totals system{};

  std::map<std::string, std::vector<double>> stored{};  ///< MWh by storage unit, at the end of each period.
  std::vector<ScenarioResult> scenarios{};              ///< Their outputs are in `schedule`.
  std::optional<AirQuality> air{};

  std::vector<TraceTable> trace{};
  std::string note{};
  std::vector<std::string> warnings{};
  double solve_seconds = 0;
  std::vector<FlowResult> links{};
  std::vector<FlowResult> interfaces{};
  std::vector<ReserveResult> reserves{};  ///< The awards are in `schedule`, as is the unserved load.
  double shortfall_cost =
      0;  ///< Of unserved load, overloads and missing reserve. In `objective`, not in `cost`.
  NamedSeries air_prices{};  ///< By region and period: what a limit that is 1 higher would save.
  /// By the column of Unit::labels, the totals of the units that share a label.
  std::map<std::string, std::vector<Totals>> groups{};
  std::vector<ContingencyResult> contingencies{};
};

/// A schedule beside the one that ignores the environment.
struct Comparison {
  Result environmental{};
  /// At least cost, without caps, emission prices, penalties or limits on the air. Its totals and its air
  /// show the penalties that it would pay.
  Result economic{};
  std::size_t caps_broken = 0;  ///< By the economic schedule.
};

struct FrontierPoint {
  Status status = Status::unknown;
  double emission = 0;
  double cost = 0;
  std::optional<double> price{};       ///< The cap's shadow price at this point.
  std::optional<double> exact_cost{};  ///< With another method, the optimum under the same cap.
};

/// Cost against one pollutant, from economic to minimum-emission dispatch.
struct Frontier {
  Status status = Status::unknown;  ///< The weakest of the points' statuses.
  std::string reason{};
  std::string pollutant{};
  std::string method{};
  std::vector<FrontierPoint> points{};
  std::string note{};
  std::vector<std::string> warnings{};
};

}  // namespace ecodispatch
