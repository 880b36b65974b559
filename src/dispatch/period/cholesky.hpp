#pragma once

#include <cstddef>
#include <span>

#include "model/machine.hpp"

namespace ecodispatch {

/// A dense symmetric matrix, factored in place. Eigen's LLT allocates for large matrices, which the
/// real-time path must not, and its bits depend on the instruction set.
class Cholesky {
 public:
  explicit Cholesky(std::size_t capacity) : cells_(padded(capacity) * capacity), inverse_pivots_(capacity) {}

  /// Starts a matrix of this size, whose entries (i, j) with j >= i must then be set.
  void reset(std::size_t size);
  double& operator()(std::size_t i, std::size_t j) { return cells_[i * stride_ + j]; }

  /// False unless the matrix is positive definite.
  [[nodiscard]] bool factor();
  /// Replaces a right-hand side by the solution.
  void solve(std::span<double> values) const;

 private:
  std::size_t size_ = 0;
  std::size_t stride_ = 0;
  Vector cells_;
  Vector inverse_pivots_;
};

}  // namespace ecodispatch
