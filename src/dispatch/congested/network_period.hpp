#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "dispatch/congested/flowgate_screen.hpp"
#include "dispatch/solution.hpp"

namespace ecodispatch {

/// The multiplier of a row of one period, as in RowPrices.
struct PeriodPrice {
  RowKind kind;
  std::size_t item;
  double multiplier;
  bool is_above = false;  ///< Whether a flowgate is at its upper limit.
};

struct CongestedAnswer {
  Outcome outcome = Outcome::failed;
  std::optional<double> lambda{};
  double bound = 0;                   ///< On the running units' curves and the overloads.
  std::vector<PeriodPrice> prices{};  ///< Of the islands and the active flowgates.
  std::size_t steps = 0;
};

/// Dispatches one period after another under the balance, the islands and the flowgates, each from the active
/// set of the last. Curves beyond quadratics are replaced by their parabolas at the answer until that stays.
class NetworkPeriod : private DualActiveSet::Screen {
 public:
  /// The problem must stay in place. `goes_on` is asked before each screening.
  NetworkPeriod(const Problem& problem, std::function<bool()> goes_on);

  /// With `holds_storage`, storage gives what `power` has at the call. The congestion is by the network's
  /// place.
  [[nodiscard]] CongestedAnswer solve(std::size_t t, bool holds_storage, std::span<double> power,
                                      std::span<double> congestion);

 private:
  [[nodiscard]] std::vector<DualActiveSet::Segment> lay_out_segments();
  void set_equations(std::size_t t);
  /// Returns whether the segments are the unit's curve exactly.
  bool set_segments(std::size_t t, std::size_t i, double near);
  bool offer(DualActiveSet& solver, std::vector<DualActiveSet::Row>& rows) override;
  [[nodiscard]] double bound_at(std::size_t t, std::span<const double> power) const;
  [[nodiscard]] double least_premium(std::size_t t, std::span<const double> power) const;
  [[nodiscard]] CongestedAnswer answer_at(std::size_t t, std::span<const double> power,
                                          std::span<double> congestion) const;

  const Problem& problem_;
  std::function<bool()> goes_on_;
  FlowgateScreen flowgates_;
  std::vector<std::size_t> first_segments_;  ///< By resource, and one more.
  DualActiveSet solver_;
  std::vector<Interval> ranges_;               ///< By resource.
  std::vector<Vector> equation_weights_;       ///< By island; the first has the whole balance.
  std::vector<DualActiveSet::Row> equations_;  ///< Each is named by its island.
};

}  // namespace ecodispatch
