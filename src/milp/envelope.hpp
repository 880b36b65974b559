#pragma once

#include <span>
#include <vector>

#include "lp/linear_program.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

/// A convex curve of a group's output in one period, from below. Each tangent is a perspective cut,
/// f(p) * on + f'(p) * (power - p * on), which is 0 for a unit that is off and right for any count of equal
/// units.
class Envelope {
 public:
  /// Of the mode's objective or of a pollutant. The mode must stay in place. Every linear piece is stated
  /// exactly, and a tangent at the top and the middle if the model is more than the share `first_tolerance`
  /// below there.
  Envelope(LinearProgram& program, const Mode& unit, std::optional<std::size_t> pollutant, Column on,
           Column power, double first_tolerance);

  /// The curve's value in the model.
  [[nodiscard]] const Expression& value() const { return value_; }
  [[nodiscard]] bool is_exact() const { return exact_; }
  /// How far the model lies below the curve at a point of the program.
  [[nodiscard]] double error(std::span<const double> x) const;

  /// Adds a tangent at one unit's output if the model is more than `tolerance` of the curve's size below
  /// there.
  bool refine_at(LinearProgram& program, double output, double tolerance);
  bool refine(LinearProgram& program, std::span<const double> x, double tolerance);
  /// Adds tangents to a new envelope until it is nowhere more than the share `tolerance` below the curve's
  /// value, or a hundredth of its size if that is more. Returns the largest error that is left.
  double refine_everywhere(LinearProgram& program, double tolerance);

 private:
  struct Tangent {
    double intercept;
    double slope;

    [[nodiscard]] double at(double output) const { return intercept + slope * output; }
  };
  struct Miss {
    double amount;
    double share;
  };

  [[nodiscard]] double rise_at(const Kink& kink) const {
    return pollutant_ ? kink.rise_of(*pollutant_) : kink.rise;
  }
  [[nodiscard]] Miss miss_between(double low, double high) const;

  [[nodiscard]] Tangent tangent_at(double output) const;
  [[nodiscard]] double error_at(double output) const;
  void add_cut(LinearProgram& program, Tangent tangent);

  Label label_;  ///< Of its cuts.
  const Smooth* curve_;
  std::span<const Kink> kinks_;
  std::optional<std::size_t> pollutant_;
  Interval range_;
  Column on_;
  Column power_;
  Column excess_ = -1;  ///< Over the first tangent, in MW at the curve's whole rise in slope.
  double rise_ = 0;
  double size_ = 0;
  bool exact_;
  std::vector<Tangent> tangents_;
  Expression value_;
};

}  // namespace ecodispatch
