#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "dispatch/congested/kkt_inverse.hpp"
#include "dispatch/congested/long_step.hpp"

namespace ecodispatch {

/// A dual active-set method (Stott and Hobson 1978; Goldfarb and Idnani 1983) for
///
///   minimise    the sum of the linear or quadratic costs of bounded segments x_j
///   subject to  sign_r (weights_r . z - bound_r) + relief_r >= 0,   z_p = the sum of the segments at place
///   p,
///
/// where the rows are dense and far too many to state, and few of them bind.
///
/// It climbs the dual function. The multipliers of the active rows give each place a price, and each segment
/// stands where that price puts it, but for the marginal ones, which make the active rows hold. A step takes
/// a marginal segment that is out of its range, or else a violated row, and moves the multipliers until that
/// is cured. A row whose multiplier falls to 0 is dropped. With m active rows a step takes about
/// m * (m + places) operations, and one step may move any number of segments from end to end.
///
/// A solve begins at the last one's active set, whatever has changed in the segments and the bounds. It
/// allocates only where it needs more rows than any before.
class DualActiveSet {
 public:
  static constexpr std::size_t no_relief = SIZE_MAX;

  struct Segment {
    std::size_t place = 0;
    double low = 0;
    double high = 0;
    double slope = 0;  ///< At `low`.
    double curvature = 0;
  };
  struct Row {
    const double* weights;  ///< By place. They must stay while the row is active or offered.
    double bound;           ///< An active row is dropped if this becomes infinite.
    double sign = 1;
    bool is_equation = false;
    std::size_t relief = no_relief;  ///< From add_relief(). Rows may share one.
    std::size_t name = 0;            ///< The caller's.
    double multiplier = 0;           ///< At least 0, unless it is an equation's.
  };
  /// Knows all the rows.
  class Screen {
   public:
    /// Offers some rows, among them one that the solver's totals violate if there is any. False gives up.
    virtual bool offer(DualActiveSet& solver, std::vector<Row>& rows) = 0;
    virtual ~Screen() = default;
  };
  enum class Verdict : std::uint8_t {
    optimal,
    infeasible,  ///< Proved by a combination of rows that no values of the segments satisfy.
    unfinished,
  };

  DualActiveSet(std::size_t places, std::span<const Segment> segments);

  /// All but their places may change between solves.
  [[nodiscard]] std::span<Segment> segments() { return std::span(segments_).first(own_segments_); }
  /// The active rows, whose bounds may change between solves.
  [[nodiscard]] std::span<Row> rows() { return rows_; }
  [[nodiscard]] std::span<const Row> rows() const { return rows_; }
  /// A place of its own for an amount by which rows may be missed, at this price.
  std::size_t add_relief(double price);

  [[nodiscard]] Verdict solve(Screen& screen);

  [[nodiscard]] double value(std::size_t segment) const { return values_[segment]; }
  /// By place, and then by relief.
  [[nodiscard]] std::span<const double> totals() const { return totals_; }
  [[nodiscard]] std::span<const double> prices() const { return prices_; }
  [[nodiscard]] std::size_t steps() const { return steps_; }

 private:
  enum class State : std::uint8_t { low, high, marginal };
  enum class Progress : std::uint8_t { made, none, endless };
  /// What a step sets out to cure: the last active row, which is new, or a marginal segment.
  struct Cause {
    std::optional<std::size_t> segment;
    double amount;  ///< For a segment, below 0 if it is under its range.
  };

  // dual_active_set.cpp: the choice of steps.
  void take_changes();
  void break_ties(double perturbation);
  Verdict attempt(Screen& screen);
  Verdict climb(Screen& screen);
  Progress step();
  bool polish();
  bool has_moved_since_screen();
  Progress cure_curved_segments();
  [[nodiscard]] std::optional<Cause> worst_linear_segment() const;
  Progress cure_offered_row();
  [[nodiscard]] bool refutes(std::span<double> combination);
  void finish();

  // dual_steps.cpp: the steps.
  void newton_step();
  Progress cure(Cause cause);
  double set_rates();
  [[nodiscard]] double curvature_along(std::optional<std::size_t> without) const;
  LongStep::Stop search(double slope, double curvature, double flat);
  void advance(double length);
  void pivot(std::optional<Cause> cause, const LongStep::Stop& stop);

  // dual_basis.cpp: the active set and what follows from it.
  [[nodiscard]] double weight(const Row& row, std::size_t place) const {
    return place < places_ ? row.sign * row.weights[place] : row.relief == place ? 1 : 0;
  }
  [[nodiscard]] double violation(const Row& row) const;
  [[nodiscard]] double excess(std::size_t j) const;
  void combine(std::span<const double> multipliers, Vector& by_place) const;
  void sum_totals();
  double measure();
  void put_at(std::size_t j, State end);
  void add_row(const Row& row);
  void remove_row(std::size_t r);
  void border_new_row(KktInverse::Border& border);
  void border_segment(std::size_t j, double diagonal, KktInverse::Border& border);
  void border_removal(Vector KktInverse::Parts::*part, std::size_t k, KktInverse::Border& border);
  void keep_linear(std::size_t j, KktInverse::Border& border);
  void pivot_pair();
  void free_curved(std::size_t j);
  void rebuild();
  void restore_row(const Row& row);
  void set_prices();
  bool drop_unsound_rows();
  void reprice();

  std::size_t places_;
  std::size_t own_segments_;  ///< The reliefs' follow.
  std::vector<Segment> segments_;
  std::vector<State> states_;
  Vector values_;
  Vector costs_;                     ///< The slopes, perturbed.
  Vector gives_;                     ///< 1 / curvature, or 0 for a linear segment.
  std::vector<std::size_t> linear_;  ///< The marginal linear segments, in the order of the inverse.
  std::vector<std::size_t> curved_;  ///< The segments that have curvature.
  std::vector<Row> rows_, offered_;
  Vector residuals_;  ///< By active row: its violation.
  Vector totals_, screened_totals_, prices_;
  KktInverse inverse_;

  // Workspace.
  LongStep long_step_;
  KktInverse::Parts column_;
  KktInverse::Border first_, second_;
  Vector direction_;  ///< By active row.
  Vector rates_;      ///< By place: the change of its price along the direction.
  std::vector<std::size_t> waiting_;
  std::vector<Row> former_rows_;

  double price_scale_ = 1;
  double price_tolerance_ = 0;  ///< By which a price may be on the wrong side of a cost.
  double passing_tolerance_ = 0;
  double tolerance_ = 0;   ///< On rows and ranges.
  double least_rate_ = 0;  ///< Smaller ones are rounding.
  std::size_t steps_ = 0;
  std::size_t updates_ = 0;  ///< Of the inverse since it was built.
  int polishes_ = 0;         ///< Since the last step.
  bool is_settled_ = false;  ///< Whether the active rows hold.
};

}  // namespace ecodispatch
