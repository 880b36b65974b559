#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "ecodispatch/model/unit.hpp"

// What carries power between buses: see docs/network.md. Flow from `from` to `to` is positive.
namespace ecodispatch {

/// By period, in place of the members of the same names. Any may be empty.
struct FlowSeries {
  std::vector<double> limit{};
  std::vector<double> min_flow{};
  std::vector<double> max_flow{};

  [[nodiscard]] bool empty() const { return limit.empty() && min_flow.empty() && max_flow.empty(); }
};

/// A line of the DC network.
struct Line {
  std::string from{};
  std::string to{};
  double x = 0;              ///< Reactance, in any one unit.
  double limit = unlimited;  ///< MW, either way.
  double offset = 0;  ///< Of a phase shifter: the MW that it carries while both ends have the same angle.
  double min_flow = -unlimited;
  double max_flow = unlimited;
  std::string name{};  ///< By default FROM-TO.
  std::optional<double>
      overload_price{};  ///< Per MWh beyond its limits; by default ShortfallPrices::overload.
  FlowSeries series{};
  std::optional<double> emergency_limit{};  ///< MW either way after a contingency; by default its `limit`.
  std::vector<double> emergency_limits{};   ///< By period, in place of that; may be empty.

  /// The flows that `limit`, `min_flow` and `max_flow` leave.
  [[nodiscard]] OutputRange allowed() const {
    return {std::max(-limit, min_flow), std::min(limit, max_flow)};
  }
  [[nodiscard]] bool is_limited() const {
    return allowed().min > -unlimited || allowed().max < unlimited || !series.empty();
  }
  /// In period `t`, from 0.
  [[nodiscard]] double emergency_limit_in(std::size_t t) const {
    return in_period(emergency_limits, t, emergency_limit.value_or(in_period(series.limit, t, limit)));
  }
};

/// Lines that may trip together. The outputs then stay as they are, and every other line must be within its
/// emergency limit.
struct Contingency {
  std::string name{};
  std::vector<std::size_t> lines{};  ///< Their places in Case::lines.
};

/// A flow that is chosen, such as that of an HVDC line. `from` gives the flow, and `to` gets `efficiency`
/// times that.
struct Link {
  std::string name{};
  std::string from{};
  std::string to{};
  double limit = unlimited;
  double min_flow = -unlimited;
  double max_flow = unlimited;
  double efficiency = 1;
  double cost = 0;  ///< Per MWh of flow.
  FlowSeries series{};
  std::vector<double> costs{};  ///< By period, in place of `cost`; may be empty.
};

/// A limit on the weighted sum of the flows of some lines and links.
struct Interface {
  struct Member {
    std::string name{};
    double weight = 1;
  };

  std::string name{};
  std::vector<Member> members{};
  double limit = unlimited;
  double min_flow = -unlimited;
  double max_flow = unlimited;
  std::optional<double> overload_price{};  ///< As that of a Line.
  FlowSeries series{};
};

/// The flows that a Line, a Link or an Interface may have in period `t`, from 0.
template <typename Path>
[[nodiscard]] OutputRange allowed_in(const Path& path, std::size_t t) {
  const double limit = in_period(path.series.limit, t, path.limit);
  return {std::max(-limit, in_period(path.series.min_flow, t, path.min_flow)),
          std::min(limit, in_period(path.series.max_flow, t, path.max_flow))};
}

}  // namespace ecodispatch
