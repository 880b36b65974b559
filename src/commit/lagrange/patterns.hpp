#pragma once

#include <vector>

#include "commit/lagrange/bundle.hpp"

namespace ecodispatch {

/// A pool's weights by one aspect of its plans' decisions, and the whole units that follow each pattern.
class Patterns {
 public:
  struct Pattern {
    const std::vector<Choice>* choices;  ///< Those of one of the pool's plans.
    double weight = 0;
    std::size_t units = 0;
  };

  /// Rounds every weight down.
  Patterns(const Pool& pool, Aspect aspect);

  [[nodiscard]] const std::vector<Pattern>& all() const { return patterns_; }
  /// The units that follow no pattern yet.
  [[nodiscard]] std::size_t left() const;
  /// By place in a pattern, whether the choices of the pool's units sum to a whole number.
  [[nodiscard]] std::vector<bool> whole_places() const;
  /// Gives each unit that is left the pattern nearest to the mean of those left, plus `bias`.
  void round(double bias);

 private:
  [[nodiscard]] std::vector<double> sum_of_left() const;

  std::size_t count_;
  std::vector<Pattern> patterns_;
};

/// Every pool's commitment rounded at once.
[[nodiscard]] Commitment rounded_commitment(const Bundle& bundle, const Problem& problem, double bias);
/// The same with the other decisions of the heaviest plan that has that commitment. Storage is held to the
/// direction of its mixed output only once the bundle has fixed some direction.
[[nodiscard]] std::vector<Decisions> rounded_decisions(const Bundle& bundle, const Problem& problem);

}  // namespace ecodispatch
