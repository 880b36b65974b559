#pragma once

#include <cstddef>
#include <vector>

#include "dispatch/period/cholesky.hpp"

namespace ecodispatch {

/// A proved lower bound on g'd + d'(diag(h) + weight * M)d / 2 over a box of moves d around 0, where M may
/// be indefinite. It finds a diagonal E that makes the Hessian plus E positive definite, by Cholesky. What
/// is left, the sum of g d - e d^2 / 2, is concave, so each term is least at an end of its range.
/// At a point that meets the optimality conditions of a convex Lagrangian, the bound is 0.
class QuadraticFloor {
 public:
  explicit QuadraticFloor(std::size_t capacity) : matrix_(capacity) { moves_.reserve(capacity); }

  void clear() { moves_.clear(); }
  /// Adds the variable of row `index` in M, which may move from `down` <= 0 to `up` >= 0.
  void add(std::size_t index, double g, double h, double down, double up);
  [[nodiscard]] double solve(const double* m, std::size_t stride, double weight);

 private:
  struct Move {
    std::size_t index;
    double g, h, down, up;
    double e;
  };

  std::vector<Move> moves_;
  Cholesky matrix_;
};

}  // namespace ecodispatch
