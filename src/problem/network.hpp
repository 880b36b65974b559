#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "grid/shift_factors.hpp"
#include "problem/interval.hpp"

namespace ecodispatch {

/// The DC network. All that is generated is drawn at the buses in proportion to their loads.
struct Network {
  std::shared_ptr<const ShiftFactors> factors{};
  std::vector<std::string> line_names{};
  std::vector<Interval> limits{};
  std::vector<double> circulating{};  ///< By line: what the phase shifters drive.
  std::vector<std::size_t> unit_buses{};
  Grid<double> load_shares{};  ///< By period and bus; each row sums to 1.
  /// If not, an overload rules a combination of units out. Only the dynamic programs know that.
  bool redispatches = true;

  [[nodiscard]] std::vector<double> flows(std::size_t t, std::span<const double> power) const;
  /// By bus: the flow on `line` when one MW goes in there and out at the loads. These are its PTDFs.
  [[nodiscard]] std::vector<double> sensitivities(std::size_t t, std::size_t line) const;
  [[nodiscard]] bool is_limited(std::size_t line) const {
    return limits[line].low > -unlimited || limits[line].high < unlimited;
  }
  /// Within which the outputs times their sensitivities must stay.
  [[nodiscard]] Interval bounds(std::size_t line) const {
    return {limits[line].low - circulating[line], limits[line].high - circulating[line]};
  }
  /// Below 0 within the limits.
  [[nodiscard]] double overload(std::size_t line, double flow) const {
    return std::max(flow - limits[line].high, limits[line].low - flow);
  }
  /// The lines whose limit these flows exceed.
  [[nodiscard]] std::vector<std::size_t> overloads(std::span<const double> carried) const;
  [[nodiscard]] bool is_overloaded(std::size_t t, std::span<const double> power) const {
    return !overloads(flows(t, power)).empty();
  }
};

/// Its buses are in the order of buses(system).
[[nodiscard]] Network network_of(const Case& system);

}  // namespace ecodispatch
