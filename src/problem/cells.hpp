#pragma once

#include <span>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// Cuts the range of each resource that has arcs into cells, and puts a convex mode under the arcs of each.
/// That gives a relaxation without arcs, which every method that knows modes can search: its bounds hold on
/// the true curves, and its schedules keep out of the zones. A mode meets the arcs at the ends of its cell,
/// so splitting a cell at an output makes the relaxation exact there (Falk and Soland 1969).
///
/// At first, cells end only where they must: at zones, jumps, the economic level, and the corners of a fuel
/// with a least amount. A resource has the same cells in every period, and those whose arcs have the same
/// ranges share them, or else one twin after another would take the place of the last.
class Cells {
 public:
  /// Where the relaxation lies under the true curves at a schedule.
  struct Miss {
    double amount;  ///< In the objective, with emissions at their typical price.
    bool is_in_emissions;
    std::size_t partition;
    double power;
    const Arc* arc;
  };

  /// The problem must stay in place. `tolerance` is that of mode_under().
  Cells(const Problem& problem, double tolerance);

  [[nodiscard]] Problem relaxed() const;

  /// The largest first. `relaxed` must be that of the present cells.
  [[nodiscard]] std::vector<Miss> misses(const Problem& relaxed, const Commitment& on,
                                         const Grid<double>& power,
                                         std::span<const Grid<double>> scenarios) const;
  /// Splits cells at the misses that make up most of their sum. False if it could split none.
  bool split_at(std::span<const Miss> misses);
  /// Splits cells until no mode lies more than the tolerance under its arcs, or there are too many.
  void split_everywhere();

  /// By pollutant, whether a row or a tier counts it. The relaxation leaves out the others.
  [[nodiscard]] const std::vector<bool>& counted() const { return counted_; }

 private:
  using Partition = std::vector<Interval>;

  /// The case's own series is 0, and scenario k is k + 1.
  [[nodiscard]] const Problem& series(std::size_t s) const {
    return s == 0 ? problem_ : problem_.scenarios[s - 1].problem;
  }
  [[nodiscard]] Partition first_cells(const Resource& unit) const;
  [[nodiscard]] Curves curves_on(const Curves& curves, const Partition& cells) const;
  void relax(std::size_t s, Problem& copy) const;
  void add_misses(std::size_t s, const Problem& relaxed, const Commitment& on, const Grid<double>& power,
                  std::vector<Miss>& misses) const;
  /// The largest error of a cell's curves over what the tolerance allows.
  [[nodiscard]] double excess_in(const Curves& curves, Interval cell) const;
  void split_finely(const Curves& curves, Partition& cells) const;

  const Problem& problem_;
  double tolerance_;
  std::vector<bool> counted_;
  std::vector<Partition> partitions_;
  Grid<std::size_t> partition_of_;  ///< By series and resource, for those with arcs.
};

}  // namespace ecodispatch
