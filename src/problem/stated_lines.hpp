#pragma once

#include <memory>
#include <set>
#include <span>
#include <tuple>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// The limit of one line in one period. Its one term has every resource, in order.
struct LineRow : CouplingRow {
  std::vector<double> by_place;  ///< The sensitivities.

  [[nodiscard]] double weight_of(std::size_t resource) const { return terms[0].members->weights[resource]; }
};

/// The rows of the lines that a method has met. Few of a network's limits ever bind, and each is a dense row,
/// so every method begins without them and adds those that its outputs overload. Copies share the rows.
class StatedLines {
 public:
  /// Whether a row has both of a line's limits, or only the one that was passed.
  enum class Sides { both, overloaded };

  explicit StatedLines(Sides sides = Sides::both) : sides_(sides) {}

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] const LineRow& operator[](std::size_t k) const { return *rows_[k]; }

  /// Adds the lines that the outputs of period `t` overload, at most the `most` worst: relieving those
  /// relieves many others. False if all are stated already.
  bool add_overloaded(const Problem& problem, std::size_t t, std::span<const double> power,
                      std::size_t most = SIZE_MAX);
  /// Whether add_overloaded() would add any.
  [[nodiscard]] bool misses_overload(const Problem& problem, std::size_t t,
                                     std::span<const double> power) const;
  void add(const Problem& problem, std::size_t t, std::size_t line, bool is_above = true);
  void add_all(const Problem& problem, std::size_t t);

 private:
  using Key = std::tuple<std::size_t, std::size_t, bool>;

  [[nodiscard]] Key key_of(std::size_t t, std::size_t line, bool is_above) const {
    return {t, line, is_above || sides_ == Sides::both};
  }
  [[nodiscard]] std::vector<std::size_t> unstated_overloads(const Network& network, std::size_t t,
                                                            std::span<const double> flows) const;

  Sides sides_;
  std::vector<std::shared_ptr<const LineRow>> rows_;
  std::set<Key> stated_;
};

}  // namespace ecodispatch
