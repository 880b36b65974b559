#pragma once

#include <map>
#include <span>
#include <vector>

#include "model/machine.hpp"
#include "problem/stated_lines.hpp"

namespace ecodispatch {

/// By a row's kind and item, its multiplier in each period. A row without a period has one. What is left out
/// is 0.
using RowPrices = std::map<std::pair<RowKind, std::size_t>, std::vector<double>>;

/// Adds a row's multiplier, unless it is a cap's or a tier's.
void add_price(RowPrices& prices, const CouplingRow& row, std::size_t periods, double multiplier);

/// What a rise in each row's bounds would add to the objective: 0 or more for a reserve, 0 or less for a
/// limit.
struct Multipliers {
  std::vector<double> energy{};  ///< By period.
  std::vector<double> rows{};    ///< In the order of Problem::rows.
  Grid<double> congestion{};  ///< By period and place of the Network: what the lines add. Empty without any.
};

/// From the duals of the balances, of Problem::rows and of the lines, in that order.
[[nodiscard]] Multipliers multipliers_of(const Problem& problem, const StatedLines& lines,
                                         std::span<const double> duals);

/// By resource, a number that those share which stand at one bus and have the same weight in every row.
[[nodiscard]] std::vector<std::size_t> row_classes(const Problem& problem);

/// What one resource is paid per unit of each quantity, by period. The series are padded for vector loops.
struct UnitPrices {
  const double* net;      ///< Per MW of output: the price of power less that of spinning reserve.
  const double* reserve;  ///< Per MW that is deliverable, from all rows and products.
  std::span<const double* const> by_quantity;  ///< Null for one that no row of this resource counts.

  [[nodiscard]] const double* of(Quantity quantity) const { return by_quantity[index_of(quantity)]; }
  [[nodiscard]] double at(Quantity quantity, std::size_t t) const {
    return of(quantity) != nullptr ? of(quantity)[t] : 0;
  }
};

/// The slope, just above `power`, of a running unit's objective less its revenue in period `t`. Smooth curves
/// stand as their tangents at `tangent_at`, and what the output lets it deliver in the next period is left
/// out.
[[nodiscard]] double priced_slope(const Problem& problem, const UnitPrices& prices, std::size_t t,
                                  std::size_t i, double power, double tangent_at);

/// The outputs at which that slope can change, beside the kinks.
void add_bends(const Resource& unit, std::size_t t, std::vector<double>& outputs);

/// A running resource's best awards at these prices, in the order of its products.
void best_awards(const Resource& unit, const UnitPrices& prices, std::size_t t, double power, double spinning,
                 std::span<double> awards);

/// The transpose of a problem's rows: it turns their multipliers into each resource's prices.
///
/// A resource sells each MW of its headroom to the dearest product that is slow enough for it. With the best
/// price b_k among product k and the slower ones, it so earns the sum of (b_k - b_k+1) * margin_k (Edmonds
/// 1970), and the margins are concave curves of its output.
class ResourcePrices {
 public:
  /// A resource's part in a term of Problem::rows.
  struct Entry {
    std::size_t row;
    Quantity quantity;
    std::size_t begin;
    std::size_t end;
    double weight;
  };

  explicit ResourcePrices(const Problem& problem);
  ResourcePrices(const ResourcePrices&) = delete;
  ResourcePrices& operator=(const ResourcePrices&) = delete;

  void set(const Multipliers& multipliers);
  [[nodiscard]] UnitPrices of(std::size_t resource) const {
    const Class& own = classes_[class_of_[resource]];
    return {own.net.data(), own.reserve.data(), own.pointers};
  }
  [[nodiscard]] std::span<const Entry> entries_of(std::size_t resource) const {
    return classes_[class_of_[resource]].entries;
  }
  [[nodiscard]] std::size_t class_of(std::size_t resource) const { return class_of_[resource]; }

 private:
  struct Class {
    std::size_t first;  ///< Of its resources.
    std::size_t place;
    double yield;
    std::vector<Eligibility> products;
    std::vector<Entry> entries{};
    Vector net{};
    Vector reserve{};
    std::vector<Vector> series{};  ///< By quantity.
    std::vector<const double*> pointers{};
  };

  static void price_margins(Class& own, std::size_t t, bool is_up);

  std::vector<std::size_t> class_of_;
  std::vector<Class> classes_;
};

}  // namespace ecodispatch
