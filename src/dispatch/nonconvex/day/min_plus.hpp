#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

// The two dynamic programs on a lattice, in the (min, +) algebra.
namespace ecodispatch {

/// The whole numbers from `low` to `high`, both included.
struct IndexRange {
  std::ptrdiff_t low = 0;
  std::ptrdiff_t high = 0;

  [[nodiscard]] std::size_t size() const { return high < low ? 0 : static_cast<std::size_t>(high - low + 1); }
};

/// least[k] is the least of values[k + window.low] to values[k + window.high], as far as those exist.
void slide_minimum(std::span<const double> values, IndexRange window, std::span<double> least,
                   std::vector<double>& scratch);

[[nodiscard]] double least_of(std::span<const double> values);

/// A cost for each whole amount from `first` on. Single precision doubles the speed of the knapsack.
struct AmountCosts {
  static constexpr float never = std::numeric_limits<float>::infinity();

  std::ptrdiff_t first = 0;
  std::vector<float> costs{};

  [[nodiscard]] IndexRange amounts() const { return {first, first + std::ssize(costs) - 1}; }
  [[nodiscard]] float at(std::ptrdiff_t amount) const {
    return amount < first || amount >= first + std::ssize(costs) ? never : costs[amount - first];
  }
  void cover(IndexRange range) {
    first = range.low;
    costs.assign(range.size(), never);
  }
};

/// The multiple-choice knapsack: one amount of each item, with a sum in a range, at the least cost.
/// It keeps the cost of completing each partial sum, and is then walked from the first item to the last.
class Knapsack {
 public:
  std::vector<AmountCosts> items{};

  /// The least cost, which may be infinite. Sums beyond the items' reach count as the nearest within it.
  float solve(IndexRange sums);
  /// By item, in the cheapest choice, which must exist.
  [[nodiscard]] std::vector<std::ptrdiff_t> choice() const;
  /// For each amount of an item, the least cost of all others. All earlier items must have been passed.
  const AmountCosts& others(std::size_t item);
  /// Takes the item in with its costs as they are now.
  void pass(std::size_t item);
  /// The least cost, once every item has been passed.
  [[nodiscard]] float least() const;

 private:
  /// Sets sums[s] to the least of first[a] + second[s + a], for s in `range`.
  void correlate(const AmountCosts& first, const AmountCosts& second, IndexRange range, AmountCosts& sums);

  std::vector<AmountCosts> completions_;  ///< By item: its cost and that of later ones, by the sum before it.
  AmountCosts passed_;                    ///< The cost of the items passed, by their sum.
  AmountCosts others_, mirrored_;
  std::vector<float> padded_;
};

}  // namespace ecodispatch
