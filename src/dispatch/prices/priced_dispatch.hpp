#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "dispatch/period/period_solver.hpp"
#include "dispatch/prices/stretches.hpp"
#include "dispatch/solution.hpp"
#include "dispatch/sparse.hpp"

namespace ecodispatch {

/// The dual function at one set of limit prices.
struct DualPoint {
  bool solved = true;
  std::vector<double> prices{};
  double value = 0;  ///< The objective plus the sum of price * (emitted - cap).
  double bound = 0;  ///< Proved; equal to `value` but for rounding where the Lagrangian is convex.
  std::vector<double> emitted{};
  std::vector<Entry> curvature{};  ///< -d emitted / d price, lower triangle; repeated entries add up.
};

/// Whether a DualPoint has its curvature. Without it, a dispatch costs about the same for any number of
/// limits, which must then be all the problem's caps.
enum class Hessian { entries, products };

/// With the limits priced and ramps left out, the periods are independent. This dispatches them all, on
/// threads, in blocks that do not depend on the number of threads, so neither does the answer.
class PricedDispatch {
 public:
  static constexpr std::size_t block_periods = 56;

  PricedDispatch(const Problem& problem, std::vector<Limit> limits, Hessian hessian, int threads);
  PricedDispatch(const PricedDispatch&) = delete;
  PricedDispatch& operator=(const PricedDispatch&) = delete;
  ~PricedDispatch();

  /// Adds a table per period to `trace`, if given.
  [[nodiscard]] DualPoint at(std::span<const double> prices, std::vector<TraceTable>* trace = nullptr,
                             Accuracy accuracy = Accuracy::full);

  [[nodiscard]] const std::vector<Limit>& limits() const { return limits_; }
  /// The outputs and marginal prices of the last call.
  [[nodiscard]] Solution& last() { return last_; }

 private:
  struct Block;
  struct Worker;

  void prepare(Worker& worker, std::size_t stretch, std::size_t t, std::span<const double> prices) const;
  void add_prices_by_limit(Worker& worker, std::size_t stretch, std::span<const double> prices) const;
  void add_prices_by_unit(Worker& worker, std::size_t stretch, std::span<const double> prices) const;
  /// The limits whose emissions and curvature a stretch's blocks sum.
  [[nodiscard]] std::span<const std::size_t> summed_in(std::size_t stretch) const {
    return std::span(stretches_[stretch].limits)
        .first(hessian_ == Hessian::entries ? stretches_[stretch].limits.size() : 0);
  }
  void run(Worker& worker, Block& block, std::span<const double> prices, std::vector<TraceTable>* trace);
  void add_period(Worker& worker, Block& block, std::size_t t);

  const Problem& problem_;
  std::vector<Limit> limits_;
  Hessian hessian_;
  Pieces pieces_;
  CurveTable objective_;
  std::map<std::size_t, CurveTable> fleet_emissions_;  ///< By capped pollutant, for Hessian::products.
  std::vector<Stretch> stretches_;
  std::vector<Block> blocks_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<double> multipliers_;
  std::vector<double> last_prices_;
  std::size_t calls_ = 0;
  Accuracy accuracy_ = Accuracy::full;  ///< Of the current call.
  Solution last_;
};

}  // namespace ecodispatch
