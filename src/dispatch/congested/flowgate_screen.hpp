#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "dispatch/congested/dual_active_set.hpp"
#include "problem/network.hpp"

namespace ecodispatch {

/// A Network's flowgates as rows of a DualActiveSet, whose places are the network's that have a resource.
///
/// While each island is in balance, any bus may serve as its slack. With the first, a flowgate's weights are
/// the same in every period, so they are kept, and the loads move only its bounds.
class FlowgateScreen {
 public:
  /// The network must stay in place.
  explicit FlowgateScreen(const Network& network);

  [[nodiscard]] std::size_t places() const { return places_.size(); }
  [[nodiscard]] std::size_t place_of(std::size_t resource) const { return place_of_[resource]; }

  /// Also moves the bounds of the solver's active flowgates. `drawn` is each island's load and losses.
  void set_period(std::size_t t, std::span<const double> drawn, DualActiveSet& solver);
  /// Adds the rows that the solver's totals overload most. Each is named by its flowgate.
  void offer(DualActiveSet& solver, std::vector<DualActiveSet::Row>& rows);
  /// Sets what these rows add to the price at each of the network's places, beyond what they add at the
  /// loads of its island. Returns the latter, by island.
  std::vector<double> congestion(std::span<const DualActiveSet::Row> rows, std::span<double> by_place) const;

 private:
  struct Flowgate {
    Topology::Sum sum;
    Vector weights;
  };

  void append_links(const Topology::Sum& sum, std::vector<double>& by_bus) const;
  const Flowgate& flowgate(std::size_t number);
  [[nodiscard]] double bound_of(std::size_t number, double sign);
  [[nodiscard]] bool is_as_tight_without_outage(const DualActiveSet::Row& row);
  void forget_inactive(const DualActiveSet& solver);

  const Network& network_;
  std::vector<std::size_t> places_;     ///< The network's number of each.
  std::vector<std::size_t> place_of_;   ///< By resource.
  std::vector<std::size_t> resources_;  ///< By place: one that is there.
  std::vector<std::size_t> reliefs_;    ///< By line.
  std::unordered_map<std::size_t, Flowgate> known_;
  std::size_t period_ = 0;
  std::vector<double> load_flows_;  ///< By line, if the slacks served all the load.
};

}  // namespace ecodispatch
