#pragma once

#include <array>
#include <vector>

#include "ecodispatch/model/expansion.hpp"

namespace ecodispatch {

/// A mix that has not been tried, with its floors.
struct Prospect {
  Mix mix;
  double least_cost;
  double least_emission;
  double miss = 0;
};

/// Guesses how far a mix's total cost and emission lie above their floors: a quadratic in the counts, by
/// least squares. It only orders the search, and decides nothing.
class Surrogate {
 public:
  explicit Surrogate(std::size_t candidates);

  void learn(const Prospect& prospect, double total_cost, double emission);
  void fit();
  /// Total cost and emission.
  [[nodiscard]] std::array<double, 2> predict(const Prospect& prospect) const;

 private:
  /// Calls visit(term, value) for the terms that are not 0.
  template <typename Visit>
  void for_each_term(const Mix& mix, Visit visit) const;

  std::size_t candidates_;
  bool has_products_;
  std::size_t terms_;
  std::vector<double> normal_;  ///< The normal equations, row by row.
  std::array<std::vector<double>, 2> sums_, coefficients_;
};

}  // namespace ecodispatch
