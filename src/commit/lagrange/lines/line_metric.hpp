#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/updated_cholesky.hpp"

namespace ecodispatch {

/// How far apart two sets of one period's line prices are. Flowgates are nearly parallel, and outputs have
/// little hold on most, so their prices must move far and against one another for a small change at the
/// buses. The distance is therefore that of the prices which the units see, each with a weight:
///
///   |y|^2 = y'My,    M = covariance of the rows' coefficients + floor * I = LL'.
///
/// In the coordinates z = L'y it is Euclidean, and the rows are orthonormal and orthogonal to the balance.
class LineMetric {
 public:
  /// The prices of these rows sum to at most `price`.
  struct Cap {
    std::vector<std::size_t> rows;
    double price;
    std::size_t place;  ///< Of their overload.
  };

  /// `coefficients` is by row and unit, and `balance` by unit, each times the root of the unit's share.
  LineMetric(std::vector<std::vector<double>> coefficients, std::span<const double> balance,
             std::vector<Cap> caps);

  [[nodiscard]] std::size_t size() const { return means_.size(); }
  /// By row: how much of the balance it contains.
  [[nodiscard]] std::span<const double> means() const { return means_; }
  /// Turns activities in the rows, beside one in the balance, into those of the orthonormal rows.
  void whiten(std::span<double> activities, double in_balance) const;
  /// The reverse, without a balance.
  void colour(std::span<double> activities) const;
  /// From y to z.
  void lift(std::span<double> prices) const;
  /// From z to y, held at 0 or more and within the caps.
  void lower(std::span<double> prices) const;

  /// Those limits on y, as normal . z >= floor.
  [[nodiscard]] std::size_t limits() const { return floors_.size(); }
  [[nodiscard]] std::span<const double> normal(std::size_t limit) const {
    return std::span(normals_).subspan(limit * size(), size());
  }
  /// Theirs are the last.
  [[nodiscard]] std::span<const Cap> caps() const { return caps_; }
  /// Of a normal, before it was scaled to 1.
  [[nodiscard]] double length(std::size_t limit) const { return lengths_[limit]; }
  [[nodiscard]] double floor(std::size_t limit) const { return floors_[limit]; }

 private:
  [[nodiscard]] double at(std::size_t row, std::size_t column) const {
    return factor_[row * size() + column];
  }
  void add_limit(std::span<const std::size_t> rows, double sign, double floor);

  std::vector<double> means_;
  std::vector<double> factor_;  ///< L, by rows.
  std::vector<Cap> caps_;
  std::vector<double> normals_, floors_, lengths_;
};

/// Keeps z at the nearest point within a metric's limits while others move it, by nonnegative least squares
/// (Lawson and Hanson 1974) from the limits that held it last.
class LineProjection {
 public:
  void project(const LineMetric& metric, std::span<double> z);
  /// How far a limit has pushed z along its normal.
  [[nodiscard]] double force_of(std::size_t limit) const;

 private:
  /// Brings z onto the active limits, and lets go of those that would have to pull.
  void settle(const LineMetric& metric, std::span<double> z);

  std::vector<std::size_t> active_;
  std::vector<double> forces_;  ///< How far each has pushed z along its normal.
  UpdatedCholesky factor_;      ///< Of the products of their normals.
  std::vector<double> change_;
};

}  // namespace ecodispatch
