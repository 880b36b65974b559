#pragma once

#include <vector>

#include "dispatch/period/pieces.hpp"
#include "model/live_state.hpp"

namespace ecodispatch {

/// The range of each unit in the next period, from its limits, availability and last output.
class LiveRanges {
 public:
  LiveRanges(const Problem& problem, const Pieces& pieces);

  void set_available(std::size_t unit, bool available);
  void set_limits(std::size_t unit, Interval limits);
  void set_output(std::size_t unit, double power);

  /// `box` must be as the last call left it.
  void fill(Box& box);
  /// Takes `power`, padded with zeros, as the outputs that the next ramps count from.
  void move_to(const Vector& power);

  /// Its availability, limits and output.
  [[nodiscard]] LiveUnitState state_of(std::size_t unit) const;
  void restore(std::size_t unit, bool running, std::optional<double> output);

 private:
  struct State {
    Interval limits;
    bool available;
    bool running;
    bool output_known;
    bool unsettled = false;
  };

  void update(std::size_t unit);
  void unsettle(std::size_t unit);

  const Problem& problem_;
  const Pieces& pieces_;
  std::vector<State> states_;
  std::vector<std::size_t> unsettled_;  ///< The units whose state the next set points will change.
  Vector least_, most_, up_, down_, previous_;
  bool has_ramps_ = false;
  bool box_is_stale_ = true;
};

}  // namespace ecodispatch
