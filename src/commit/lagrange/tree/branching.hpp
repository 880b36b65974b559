#pragma once

#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "commit/lagrange/tree/similar_units.hpp"

namespace ecodispatch {

/// A whole number of every schedule: the periods on, or the starts, of a class of units in [begin, end).
struct Count {
  /// Its number among the classes. Those beyond stand for the pools, by their first units.
  std::size_t unit_class;
  bool of_starts;
  std::size_t begin;
  std::size_t end;

  bool operator<(const Count& other) const {
    return std::tie(unit_class, of_starts, begin, end) <
           std::tie(other.unit_class, other.of_starts, other.begin, other.end);
  }
};

/// A count that the mixed plans leave fractional.
struct Fraction {
  Count count;
  double value;
  double size;  ///< In MW, of one unit.
  bool is_of_pool;

  /// To the whole number below (side 0) or above (side 1).
  [[nodiscard]] double distance(std::size_t side) const {
    return side == 0 ? value - std::floor(value) : std::ceil(value) - value;
  }
};

[[nodiscard]] std::vector<Fraction> fractional_counts(const Bundle& node, const Fleet& fleet,
                                                      std::span<const UnitClass> classes);

/// Holds the count at the whole number below (side 0) or above (side 1), or further.
void branch_on(Bundle& node, const Fraction& fraction, std::size_t side, std::span<const UnitClass> classes,
               std::size_t resources);

/// What branching on each count has added to the bound, per unit of its distance (Benichou et al. 1971).
class PseudoCosts {
 public:
  void record(const Fraction& fraction, std::size_t side, double gain);
  /// The product of the two gains that it expects. A count that is new gets the benefit of the doubt.
  [[nodiscard]] double score(const Fraction& fraction) const;

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
  };

  std::map<Count, std::array<Mean, 2>> by_count_;
  std::map<std::pair<std::size_t, bool>, std::array<Mean, 2>> by_class_;
  Mean per_size_;
};

/// So many units of a pool, with other fixings.
struct Refixing {
  std::size_t pool;
  std::size_t count;
  Decisions fixed;
};

/// For a node whose counts are whole: the options of the choice with the most MW in doubt, in the first
/// aspect that has any. Every schedule of the node is in one, up to the order of identical units. Empty if
/// the plans of each pool agree, or nearly so and the weights are not `is_exact`.
[[nodiscard]] std::vector<Refixing> split_by_choice(const Bundle& node, const Fleet& fleet, bool is_exact);

}  // namespace ecodispatch
