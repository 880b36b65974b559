#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "problem/resource.hpp"

// The rules that tie resources together. Each keeps a weighted sum of what they give within bounds, so a
// method that can state one kind of row can state them all.
namespace ecodispatch {

/// In the order in which a diagnosis lets them give way.
enum class RowKind : std::uint8_t {
  balance,
  reserve,
  regulation_up,
  regulation_down,
  operating_reserve,
  award_energy,  ///< What stands behind a storage unit's awards.
  product,
  island,
  line,
  final_energy,  ///< A rule of one storage unit, which a diagnosis treats as a row.
  cyclic,
  cap,
  air,
  least_fuel,  ///< With weights of -1, so that it too has an upper bound.
  tier,        ///< The upper end of the penalty tier that a unit has chosen.
};

struct RowNames {
  const char* rule;      ///< As the checker has it.
  const char* exported;  ///< In an MPS file.
};

/// By RowKind.
inline constexpr std::array row_names = {RowNames{"balance", "balance"},
                                         RowNames{"reserve", "reserve"},
                                         RowNames{"regulation_up", "regup"},
                                         RowNames{"regulation_down", "regdown"},
                                         RowNames{"operating_reserve", "operating"},
                                         RowNames{"award_energy", "backing"},
                                         RowNames{"reserve_product", "product"},
                                         RowNames{"island", "island"},
                                         RowNames{"line", "line"},
                                         RowNames{"final_energy", "final"},
                                         RowNames{"cyclic", "cyclic"},
                                         RowNames{"cap", "cap"},
                                         RowNames{"air", "air"},
                                         RowNames{"least_fuel", "leastfuel"},
                                         RowNames{"tier", "tier"}};

[[nodiscard]] constexpr const RowNames& names_of(RowKind kind) {
  return row_names.at(static_cast<std::size_t>(kind));
}
[[nodiscard]] constexpr RowKind next(RowKind kind) {
  return static_cast<RowKind>(static_cast<int>(kind) + 1);
}
/// Limits count emissions or fuel. The other kinds are in MW and belong to one period.
[[nodiscard]] constexpr bool is_limit(RowKind kind) { return kind >= RowKind::cap; }

/// The kinds that ask units to hold capacity back.
[[nodiscard]] constexpr bool is_reserve(RowKind kind) {
  return (kind >= RowKind::reserve && kind <= RowKind::operating_reserve) || kind == RowKind::product;
}

/// The resources that a term counts.
struct Members {
  std::vector<std::size_t> units{};  ///< Empty means all in order, if there are weights.
  std::vector<double> weights{};     ///< In the same order; empty means 1 each.
};

/// The weighted sum of a quantity over some resources and the periods [begin, end).
struct Term {
  Quantity quantity;
  std::size_t begin;
  std::size_t end;
  std::shared_ptr<const Members> members{};  ///< Null for all, with a weight of 1.

  /// Calls visit(resource, weight), in a problem of so many resources.
  template <typename Visit>
  void for_each_member(std::size_t resources, Visit visit) const {
    if (!members) {
      for (std::size_t i = 0; i < resources; ++i) visit(i, 1.0);
      return;
    }
    for (std::size_t i = 0; members->units.empty() && i < members->weights.size(); ++i)
      visit(i, members->weights[i]);
    for (std::size_t k = 0; k < members->units.size(); ++k)
      visit(members->units[k], members->weights.empty() ? 1.0 : members->weights[k]);
  }
};

/// The activity, which is the sum of the terms, stays within `bounds`. So that the problem is convex once the
/// Decisions are made, a row with emissions has only an upper bound, and one with reserves only a lower one.
struct CouplingRow {
  static constexpr std::size_t no_period = SIZE_MAX;

  RowKind kind;
  std::size_t period = no_period;  ///< A cap has none.
  Interval bounds{};
  std::vector<Term> terms{};
  double shortfall_price = unlimited;  ///< Per unit outside the bounds; it bounds the multiplier.
  std::string subject{};               ///< The cap, region or line.
  double base = 0;                     ///< What messages add to the activity: the air's background.
  std::size_t item =
      0;  ///< The number of its product, island, flowgate, region, storage unit or limit on fuel.

  [[nodiscard]] bool is_hard() const { return shortfall_price == unlimited; }
  [[nodiscard]] bool counts(Quantity quantity) const {
    return std::ranges::count(terms, quantity, &Term::quantity) > 0;
  }
  /// The periods [first, second) of all its terms.
  [[nodiscard]] std::pair<std::size_t, std::size_t> periods() const;
  /// The part of the terms within the periods [begin, end), which then count from `origin`.
  [[nodiscard]] CouplingRow part(std::size_t begin, std::size_t end, std::size_t origin) const;
};

}  // namespace ecodispatch
