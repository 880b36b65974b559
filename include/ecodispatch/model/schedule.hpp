#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace ecodispatch {

/// A value for each period and unit, both counted from 0. The units of one period are contiguous.
template <typename T>
class Grid {
 public:
  Grid() = default;
  Grid(std::size_t periods, std::size_t units, const T& value)
      : periods_(periods), units_(units), cells_(periods * units, value) {}

  /// Leaves the values unset, so that a large grid is first touched by the threads that fill it.
  [[nodiscard]] static Grid for_overwrite(std::size_t periods, std::size_t units) {
    Grid grid;
    grid.periods_ = periods;
    grid.units_ = units;
    grid.cells_.resize(periods * units);
    return grid;
  }

  [[nodiscard]] std::size_t periods() const { return periods_; }
  [[nodiscard]] std::size_t units() const { return units_; }
  [[nodiscard]] bool empty() const { return cells_.empty(); }

  T& operator()(std::size_t period, std::size_t unit) { return cells_[period * units_ + unit]; }
  const T& operator()(std::size_t period, std::size_t unit) const { return cells_[period * units_ + unit]; }
  [[nodiscard]] std::span<T> row(std::size_t period) { return {cells_.data() + period * units_, units_}; }
  [[nodiscard]] std::span<const T> row(std::size_t period) const {
    return {cells_.data() + period * units_, units_};
  }

  bool operator==(const Grid&) const = default;

 private:
  template <typename U>
  struct Uninitialised : std::allocator<U> {
    void construct(U* /*cell*/) {}
  };

  std::size_t periods_ = 0;
  std::size_t units_ = 0;
  std::vector<T, Uninitialised<T>> cells_;
};

/// 1 where a unit runs.
using Commitment = Grid<std::uint8_t>;

/// By name, a value for each period.
using NamedSeries = std::map<std::string, std::vector<double>>;

/// What a schedule decides beside the units' outputs, in MW. What is left out is 0.
struct Actions {
  NamedSeries links{};                          ///< Their flows.
  NamedSeries unserved{};                       ///< By bus, or under "system" in a case without loads by bus.
  std::map<std::string, NamedSeries> awards{};  ///< By reserve product and unit.
  NamedSeries charging{};  ///< Of storage that may discharge at the same time. Its output is net of this.
  NamedSeries spilled{};
  std::map<std::string, double> initial_energy{};  ///< MWh, of cyclic storage.

  bool operator==(const Actions&) const = default;
};

struct Schedule {
  Grid<double> power{};  ///< MW, with that of starts and stops. A storage unit's is below 0 while it charges.
  Commitment on{};
  std::vector<Grid<double>> scenarios{};  ///< The power in each scenario of the case.
  Actions actions{};
  std::vector<Actions> scenario_actions{};  ///< In the order of `scenarios`, or empty.
};

}  // namespace ecodispatch
