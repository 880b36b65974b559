#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "dispatch/period/passes.hpp"
#include "model/machine.hpp"
#include "problem/smooth.hpp"

namespace ecodispatch {

/// One Smooth per piece, stored by coefficient for the vector loops.
class CurveTable {
 public:
  CurveTable() = default;
  /// All zero.
  explicit CurveTable(std::size_t size);

  void set(std::size_t piece, const Smooth& curve);
  /// Adds weight * other. Allocates only for more exponential terms than the table has ever held.
  void add(const CurveTable& other, double weight);
  void scale(std::size_t piece, double factor);

  [[nodiscard]] double coefficient(std::size_t power, std::size_t piece) const { return c_[power][piece]; }
  [[nodiscard]] bool has_exponential(std::size_t piece) const;
  [[nodiscard]] double slope(std::size_t piece, double x) const {
    const double cubic = c_[1][piece] + x * (2 * c_[2][piece] + x * 3 * c_[3][piece]);
    return exponentials_.empty() ? cubic : cubic + exponential_part(piece, x, 1);
  }
  [[nodiscard]] double curvature(std::size_t piece, double x) const {
    const double cubic = 2 * c_[2][piece] + 6 * c_[3][piece] * x;
    return exponentials_.empty() ? cubic : cubic + exponential_part(piece, x, 2);
  }
  /// No more than the curvature anywhere in [low, high], and at least 0, since the curves are convex.
  [[nodiscard]] double least_curvature(std::size_t piece, double low, double high) const;

  /// The sum of the curves at x, over the pieces where `on` is 1. Stores each piece's slope.
  double evaluate(const Vector& on, const Vector& x, Vector& slopes) const {
    const double sum = passes::cubic_values(size(), c_[0].data(), c_[1].data(), c_[2].data(), c_[3].data(),
                                            on.data(), x.data(), slopes.data());
    return exponentials_.empty() ? sum : sum + evaluate_exponentials(on, x, slopes);
  }

 private:
  [[nodiscard]] std::size_t size() const { return c_[0].size(); }
  [[nodiscard]] double exponential_part(std::size_t piece, double x, int derivative) const;
  double evaluate_exponentials(const Vector& on, const Vector& x, Vector& slopes) const;

  std::array<Vector, 4> c_;
  std::vector<Smooth::Exponential> exponentials_;  ///< Layers of one term per piece.
};

}  // namespace ecodispatch
