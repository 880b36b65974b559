#pragma once

#include <cstddef>

// The largest input that is taken: docs/case-format.md lists these.
namespace ecodispatch::most {

inline constexpr std::size_t file_bytes = 1'000'000'000;
inline constexpr std::size_t workbook_bytes = 500'000'000;
inline constexpr std::size_t workbook_parts = 10'000;
inline constexpr std::size_t sheet_cells = 20'000'000;
inline constexpr std::size_t sheet_bytes = 200'000'000;
inline constexpr std::size_t columns = 250'000;
inline constexpr std::size_t units = 100'000;
inline constexpr std::size_t periods = 1'000'000;
inline constexpr std::size_t unit_periods = 100'000'000;
inline constexpr std::size_t buses = 200'000;
inline constexpr std::size_t lines = 500'000;
inline constexpr std::size_t pollutants = 100;
inline constexpr std::size_t reserve_products = 1000;
inline constexpr std::size_t units_with_losses = 5'000;
inline constexpr std::size_t nesting = 63;
inline constexpr double magnitude = 1e15;
inline constexpr double megawatts = 1e8;

}  // namespace ecodispatch::most
