#pragma once

#include <span>
#include <vector>

#include "model/machine.hpp"
#include "problem/stated_lines.hpp"

namespace ecodispatch {

/// What a rise in each row's bounds would add to the objective: 0 or more for a reserve, 0 or less for a
/// limit.
struct Multipliers {
  std::vector<double> energy{};  ///< By period.
  std::vector<double> rows{};    ///< In the order of Problem::rows.
  Grid<double> congestion{};     ///< By period and bus: its LMP less `energy`. Empty without stated lines.
};

/// From the duals of the balances, of Problem::rows and of the lines, in that order.
[[nodiscard]] Multipliers multipliers_of(const Problem& problem, const StatedLines& lines,
                                         std::span<const double> duals);

/// By resource, a number that those share which stand at one bus and have the same weight in every row.
[[nodiscard]] std::vector<std::size_t> row_classes(const Problem& problem);

/// What one resource is paid per unit of each quantity, by period. The series are padded for vector loops.
struct UnitPrices {
  const double* net;      ///< Per MW of output: the price of power less that of spinning reserve.
  const double* reserve;  ///< Per MW that is deliverable.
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

/// The transpose of a problem's rows: it turns their multipliers into each resource's prices.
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
    return {own.net.data(), own.series[index_of(Quantity::spinning)].data(), own.pointers};
  }
  [[nodiscard]] std::span<const Entry> entries_of(std::size_t resource) const {
    return classes_[class_of_[resource]].entries;
  }
  [[nodiscard]] std::size_t class_of(std::size_t resource) const { return class_of_[resource]; }

 private:
  struct Class {
    std::size_t first;  ///< Of its resources.
    std::size_t bus;
    std::vector<Entry> entries{};
    Vector net{};
    std::vector<Vector> series{};  ///< By quantity.
    std::vector<const double*> pointers{};
  };

  std::vector<std::size_t> class_of_;
  std::vector<Class> classes_;
};

}  // namespace ecodispatch
