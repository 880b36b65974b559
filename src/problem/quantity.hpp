#pragma once

#include <cstddef>
#include <cstdint>

namespace ecodispatch {

/// What a resource gives to the coupling rows in a period. After the last come an emission, an award and a
/// margin in turn, for each number of a pollutant or a reserve product.
enum class Quantity : std::uint32_t {
  power,
  spinning,  ///< What it could deliver, less what it does.
  regulation_up,
  regulation_down,
  quick_start,
  stored,   ///< The state of charge at the end of the period.
  opening,  ///< That before the first period, which alone has it.
  first_numbered,
};

[[nodiscard]] constexpr std::size_t index_of(Quantity quantity) { return static_cast<std::size_t>(quantity); }

inline constexpr std::size_t numbered_kinds = 3;

[[nodiscard]] constexpr Quantity emission_of(std::size_t pollutant) {
  return static_cast<Quantity>(index_of(Quantity::first_numbered) + numbered_kinds * pollutant);
}
[[nodiscard]] constexpr Quantity award_of(std::size_t product) {
  return static_cast<Quantity>(index_of(emission_of(product)) + 1);
}
/// The most that a resource could hold of that product alone. No row counts it, but it has a price.
[[nodiscard]] constexpr Quantity margin_of(std::size_t product) {
  return static_cast<Quantity>(index_of(emission_of(product)) + 2);
}

/// The pollutant or product of an emission, an award or a margin.
[[nodiscard]] constexpr std::size_t number_of(Quantity quantity) {
  return (index_of(quantity) - index_of(Quantity::first_numbered)) / numbered_kinds;
}
[[nodiscard]] constexpr bool is_emission(Quantity quantity) {
  return quantity >= Quantity::first_numbered && quantity == emission_of(number_of(quantity));
}
[[nodiscard]] constexpr bool is_award(Quantity quantity) {
  return quantity >= Quantity::first_numbered && quantity == award_of(number_of(quantity));
}
[[nodiscard]] constexpr bool is_margin(Quantity quantity) {
  return quantity >= Quantity::first_numbered && quantity == margin_of(number_of(quantity));
}
/// Whether it is decided beside the output, and so has a column of its own.
[[nodiscard]] constexpr bool has_column(Quantity quantity) {
  return quantity == Quantity::stored || quantity == Quantity::opening || is_award(quantity);
}
[[nodiscard]] constexpr std::size_t pollutant_of(Quantity emission) { return number_of(emission); }

}  // namespace ecodispatch
