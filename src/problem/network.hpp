#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "grid/shift_factors.hpp"
#include "problem/interval.hpp"
#include "problem/layout.hpp"

namespace ecodispatch {

class OutageFactors;

/// What of a Network is the same in every period. Its "lines" are the case's lines and then its interfaces.
///
/// A flowgate is a line either in the whole network, where it has the line's number, or after one
/// contingency.
struct Topology {
  struct LinkEnds {
    std::size_t resource;
    std::size_t from;
    std::size_t to;
    double efficiency;
  };
  /// Each member is the number of a line or of a link, with its weight.
  struct Sum {
    std::vector<std::pair<std::size_t, double>> lines{}, links{};
  };

  std::shared_ptr<const ShiftFactors> factors{};
  std::vector<std::string> line_names{};
  std::vector<Interval> limits{};
  std::vector<double> overload_prices{};  ///< By line, per MW and period; infinite for a hard limit.
  std::vector<double> circulating{};      ///< By line of the case: what the phase shifters drive.
  std::vector<std::size_t> islands{};     ///< By bus.
  std::vector<LinkEnds> links{};
  std::vector<Sum> interfaces{};
  /// By resource, its place in sensitivities(): its bus, or for a link one of its own after the buses.
  std::vector<std::size_t> places{};
  /// If not, an overload rules a combination of units out. Only the dynamic programs know that.
  bool redispatches = true;
  std::string first_bus{};  ///< It names the first island, which has no row of its own.
  std::shared_ptr<const OutageFactors> outages{};  ///< Null unless a contingency could overload a line.
  std::vector<double> emergency_limits{};          ///< By line of the case, if there are `outages`.
  std::shared_ptr<const std::vector<std::string>> contingency_names{};

  [[nodiscard]] std::size_t flowgate_of(std::size_t line, std::size_t contingency) const {
    return line + (contingency + 1) * limits.size();
  }
  [[nodiscard]] std::size_t line_of(std::size_t flowgate) const { return flowgate % limits.size(); }
  [[nodiscard]] std::optional<std::size_t> contingency_of(std::size_t flowgate) const {
    return flowgate < limits.size() ? std::nullopt : std::optional(flowgate / limits.size() - 1);
  }
  /// Its flow, in terms of the flows in the whole network.
  [[nodiscard]] Sum sum_of(std::size_t flowgate) const;
};

/// The flowgate of a line that is furthest beyond its limit. That is the line's overload, and is paid for
/// once.
struct Overload {
  std::size_t flowgate;
  double flow;
  double excess;  ///< Below 0 if the flow is under its lower limit.
};

/// The DC network. With PTDFs H, the flows of a period are
///
///   H (injections - loads - shares * (injections - loads, summed over each island))
///
/// so that what an island gives beyond its load, which is its losses, is drawn at its loads above 0.
struct Network : Topology {
  Grid<double> load_shares{};  ///< By period and bus; those of an island sum to 1.
  /// By period and bus: its share of its island's load, less its own. Empty if no load is below 0.
  Grid<double> load_offsets{};
  std::vector<std::vector<Interval>> limit_series{};    ///< By line and period. Either level may be empty.
  std::vector<std::vector<double>> emergency_series{};  ///< Likewise.

  [[nodiscard]] Network part(std::size_t begin, std::size_t end) const;
  [[nodiscard]] std::size_t place_count() const { return islands.size() + links.size(); }
  /// Whether it has no more than a case of MATPOWER's with one island.
  [[nodiscard]] bool is_plain() const;
  [[nodiscard]] bool has_overload_prices() const {
    return std::ranges::any_of(overload_prices, [](double price) { return price < unlimited; });
  }

  [[nodiscard]] std::vector<double> flows(std::size_t t, std::span<const double> power) const;
  /// By place: the flow on a flowgate per MW of a resource there. Those of the buses are its PTDFs.
  [[nodiscard]] std::vector<double> sensitivities(std::size_t t, std::size_t flowgate) const;
  [[nodiscard]] double emergency_limit(std::size_t t, std::size_t line) const {
    return emergency_series.empty() || emergency_series[line].empty() ? emergency_limits[line]
                                                                      : emergency_series[line][t];
  }
  [[nodiscard]] Interval limit(std::size_t t, std::size_t flowgate) const {
    const std::size_t line = flowgate < limits.size() ? flowgate : line_of(flowgate);
    if (line != flowgate) return {-emergency_limit(t, line), emergency_limit(t, line)};
    return limit_series.empty() || limit_series[line].empty() ? limits[line] : limit_series[line][t];
  }
  [[nodiscard]] bool is_limited(std::size_t t, std::size_t flowgate) const {
    return limit(t, flowgate) != Interval{-unlimited, unlimited};
  }
  /// Within which the outputs times these sensitivities of the flowgate must stay.
  [[nodiscard]] Interval bounds(std::size_t t, std::size_t flowgate, std::span<const double> by_place) const;
  /// Below 0 within the limits.
  [[nodiscard]] double overload(std::size_t t, std::size_t flowgate, double flow) const {
    return std::max(flow - limit(t, flowgate).high, limit(t, flowgate).low - flow);
  }
  /// One for each line that these flows overload by more than `slack`, with or without a contingency.
  [[nodiscard]] std::vector<Overload> overloads(std::size_t t, std::span<const double> carried,
                                                double slack = 5 * power_slack(0)) const;
  [[nodiscard]] bool is_overloaded(std::size_t t, std::span<const double> power) const {
    return !overloads(t, flows(t, power)).empty();
  }
  /// The same for the limits without a price.
  [[nodiscard]] bool breaks_limit(std::size_t t, std::span<const double> power) const;
  [[nodiscard]] double overload_cost(std::size_t t, std::span<const double> power) const;
};

/// Its buses are in the order of buses(system).
[[nodiscard]] Network network_of(const Case& system, const Layout& layout, int threads = 1);

/// By bus of Case::bus_loads, its share of the losses of period `t`.
[[nodiscard]] std::vector<double> loss_shares(const Case& system, std::size_t t);

}  // namespace ecodispatch
