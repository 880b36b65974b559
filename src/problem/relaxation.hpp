#pragma once

#include <algorithm>
#include <array>

#include "problem/coupling_row.hpp"

namespace ecodispatch {

/// In which periods a model lets each kind of row be missed. By default in none. It leaves the limits as they
/// are: their own shortfall prices relax them.
struct Relaxation {
  /// A row holds in the periods before `hard`, may be missed before `soft`, and is then dropped.
  struct Periods {
    std::size_t hard = SIZE_MAX;
    std::size_t soft = 0;
  };
  static constexpr std::size_t kinds = static_cast<std::size_t>(RowKind::cap);

  std::array<Periods, kinds> by_kind{};
  double miss_price = 1;      ///< Per MW.
  double balance_factor = 1;  ///< On the price of missing the balance.

  [[nodiscard]] static Relaxation of_all(Periods periods) {
    Relaxation relaxation;
    relaxation.by_kind.fill(periods);
    return relaxation;
  }
  /// Up to period `t`, in which this kind may be missed, those before it hold and those after it are dropped.
  [[nodiscard]] static Relaxation of_one(RowKind kind, std::size_t t) {
    Relaxation relaxation = of_all({t, 0});
    std::fill_n(relaxation.by_kind.begin(), static_cast<std::size_t>(kind), Periods{t + 1, 0});
    relaxation.by_kind.at(static_cast<std::size_t>(kind)).soft = t + 1;
    return relaxation;
  }

  [[nodiscard]] bool states(RowKind kind, std::size_t t) const {
    return is_limit(kind) || t < std::max(of(kind).hard, of(kind).soft);
  }
  [[nodiscard]] bool may_miss(RowKind kind, std::size_t t) const {
    return !is_limit(kind) && t >= of(kind).hard;
  }
  /// Per unit by which the row is missed; infinite if it must hold.
  [[nodiscard]] double price_of(const CouplingRow& row) const {
    return row.is_hard() && may_miss(row.kind, row.period) ? miss_price : row.shortfall_price;
  }
  /// The periods in which anything is stated.
  [[nodiscard]] std::size_t horizon() const { return std::max(by_kind[0].hard, by_kind[0].soft); }
  [[nodiscard]] bool lets_miss() const { return std::ranges::max(by_kind, {}, &Periods::soft).soft > 0; }

 private:
  [[nodiscard]] const Periods& of(RowKind kind) const { return by_kind.at(static_cast<std::size_t>(kind)); }
};

}  // namespace ecodispatch
