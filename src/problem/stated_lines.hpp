#pragma once

#include <functional>
#include <memory>
#include <set>
#include <span>
#include <tuple>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// The limit of one flowgate in one period. Its one term has every resource, in order.
struct LineRow : CouplingRow {
  std::vector<double> by_place;  ///< The sensitivities.

  [[nodiscard]] double weight_of(std::size_t resource) const { return terms[0].members->weights[resource]; }
};

/// With both its limits.
[[nodiscard]] LineRow line_row(const Problem& problem, std::size_t t, std::size_t flowgate);

/// The rows of the flowgates that a method has met. Few of a network's limits ever bind, and each is a dense
/// row, so every method begins without them and adds those that its outputs overload. Copies share the rows.
///
/// With contingencies, the rows of one line and period share one overload, so each has only one limit.
class StatedLines {
 public:
  /// Whether a row has both of a line's limits where it can, or only the one that was passed.
  enum class Sides { both, overloaded };

  explicit StatedLines(Sides sides = Sides::both) : sides_(sides) {}

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] const LineRow& operator[](std::size_t k) const { return *rows_[k]; }

  /// Adds the flowgates that the outputs of period `t` overload, at most the `most` worst: relieving those
  /// relieves many others. False if all are stated already.
  bool add_overloaded(const Problem& problem, std::size_t t, std::span<const double> power,
                      std::size_t most = SIZE_MAX);
  /// The same for the first `periods` of a grid, on threads.
  bool add_overloaded(const Problem& problem, const Grid<double>& power, std::size_t periods,
                      std::size_t most, int threads);
  /// Whether add_overloaded() would add any.
  [[nodiscard]] bool misses_overload(const Problem& problem, std::size_t t,
                                     std::span<const double> power) const;
  void add(const Problem& problem, std::size_t t, std::size_t flowgate, bool is_above = true);
  /// Shares a row of others, which have the same network and sides.
  void add(const Problem& problem, const StatedLines& other, std::size_t k);
  /// Keeps the order of the others.
  void remove_if(const Problem& problem, const std::function<bool(std::size_t k)>& is_dropped);

 private:
  using Key = std::tuple<std::size_t, std::size_t, bool>;

  [[nodiscard]] bool has_one_side(const Network& network) const {
    return sides_ == Sides::overloaded || network.outages;
  }
  [[nodiscard]] Key key_of(const Network& network, std::size_t t, std::size_t flowgate, bool is_above) const {
    return {t, flowgate, is_above || !has_one_side(network)};
  }
  [[nodiscard]] std::vector<Overload> unstated_overloads(const Network& network, std::size_t t,
                                                         std::span<const double> power,
                                                         std::size_t most) const;
  [[nodiscard]] std::shared_ptr<const LineRow> row_of(const Problem& problem, std::size_t t,
                                                      std::size_t flowgate, bool is_above) const;
  void add(const Network& network, std::shared_ptr<const LineRow> row);

  Sides sides_;
  std::vector<std::shared_ptr<const LineRow>> rows_;
  std::set<Key> stated_;
};

/// The period and the line of a row's overload. Rows with the same one share it.
[[nodiscard]] inline std::pair<std::size_t, std::size_t> overload_key(const Network& network,
                                                                      const CouplingRow& row) {
  return {row.period, network.line_of(row.item)};
}

}  // namespace ecodispatch
