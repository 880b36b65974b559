#pragma once

#include <vector>

#include "commit/lagrange/bundle.hpp"

namespace ecodispatch {

/// A pool's weights by commitment, and the whole units that follow each.
class Patterns {
 public:
  struct Pattern {
    std::size_t column;  ///< One of the plans with this commitment.
    double weight = 0;
    std::size_t units = 0;
  };

  /// Rounds every weight down.
  explicit Patterns(const Pool& pool);

  [[nodiscard]] const std::vector<Pattern>& all() const { return patterns_; }
  /// The units that follow no pattern yet.
  [[nodiscard]] std::size_t left() const;
  /// By period, whether a whole number of the pool's units is on.
  [[nodiscard]] std::vector<bool> whole_periods() const;
  /// Gives each unit that is left the pattern nearest to the mean of those left, plus `lean`.
  void round(double lean);

 private:
  [[nodiscard]] std::vector<double> left_on() const;

  const Pool& pool_;
  std::vector<Pattern> patterns_;
};

/// Every pool rounded at once.
[[nodiscard]] Commitment rounded_commitment(const Bundle& bundle, const Problem& problem, double lean);

}  // namespace ecodispatch
