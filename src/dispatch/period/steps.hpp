#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "dispatch/period/pieces.hpp"

namespace ecodispatch {

/// The pieces of constant slope, in merit order. Their supply is a staircase in lambda.
class Steps {
 public:
  /// The steps [begin, end) cost exactly lambda; those before them cost less.
  struct Position {
    std::size_t begin = 0;
    std::size_t end = 0;
    bool operator==(const Position&) const = default;
  };

  explicit Steps(std::size_t capacity) : filled_(capacity + 1) { steps_.reserve(capacity); }

  void clear() { steps_.clear(); }
  void add(double price, std::size_t piece) { steps_.push_back({price, piece}); }
  void sort();
  [[nodiscard]] bool empty() const { return steps_.empty(); }

  /// Takes each step's width from `box`, for the calls below.
  void measure(const Box& box);
  [[nodiscard]] Position position(double lambda) const;
  /// The least and the most MW that the steps give there, above their minimum.
  [[nodiscard]] Interval supply(Position at) const { return {filled_[at.begin], filled_[at.end]}; }

  /// The price p at which the staircase plus the line rate * (p - lambda) gives `need`. May be infinite.
  [[nodiscard]] double clearing_price(double lambda, double rate, double need) const;

  /// Raises the steps from their minimum by `amount` in all. Tied steps share in proportion to their widths.
  /// Returns a piece that is left partly filled, if any is.
  std::optional<std::size_t> fill(const Box& box, Position at, double amount, Vector& x) const;

 private:
  struct Step {
    double price;
    std::size_t piece;
  };

  std::vector<Step> steps_;
  std::vector<double> filled_;  ///< The total width of the steps before each.
};

}  // namespace ecodispatch
