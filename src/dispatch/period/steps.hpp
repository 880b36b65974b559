#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "dispatch/period/pieces.hpp"

namespace ecodispatch {

/// The pieces of constant slope, in merit order. Their supply is a staircase in lambda.
class Steps {
 public:
  /// What the steps give at one lambda. The steps [begin, end) cost exactly that; those before them cost
  /// less.
  struct Share {
    std::size_t begin = 0;
    std::size_t end = 0;
    double amount = 0;  ///< MW above their minimum.
  };

  explicit Steps(std::size_t capacity) : filled_(capacity + 1) { steps_.reserve(capacity); }

  void clear() { steps_.clear(); }
  void add(double price, std::size_t piece) { steps_.push_back({price, piece}); }
  void sort();
  [[nodiscard]] bool empty() const { return steps_.empty(); }

  /// Takes each step's width from `box`, for the calls below.
  void measure(const Box& box);
  /// As near to `need` as the tied steps allow.
  [[nodiscard]] Share share(double lambda, double need) const {
    return empty() ? Share{} : find_share(lambda, need);
  }
  /// Whether no step's price lies at the lambda of `at`, at `other`, or between the two.
  [[nodiscard]] bool none_between(Share at, double other) const {
    const Share there = share(other, 0);
    return std::min(at.begin, there.begin) == std::max(at.end, there.end);
  }

  /// The price p at which the staircase plus the line rate * (p - lambda) gives `need`. May be infinite.
  [[nodiscard]] double clearing_price(double lambda, double rate, double need) const;

  /// Raises the steps from their minimum. Tied steps share in proportion to their widths.
  /// Returns a piece that is left partly filled, if any is.
  std::optional<std::size_t> fill(const Box& box, Share at, Vector& x) const {
    return at.end == 0 ? std::nullopt : raise(box, at, x);
  }

 private:
  struct Step {
    double price;
    std::size_t piece;
  };

  [[nodiscard]] Share find_share(double lambda, double need) const;
  std::optional<std::size_t> raise(const Box& box, Share at, Vector& x) const;

  std::vector<Step> steps_;
  std::vector<double> filled_;  ///< The total width of the steps before each.
};

}  // namespace ecodispatch
