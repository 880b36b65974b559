#pragma once

#include <array>
#include <cstddef>

// Vector loops over arrays of any length and alignment.
namespace ecodispatch {

[[nodiscard]] double dense_dot(const double* a, const double* b, std::size_t size);
/// to += factor * from
void dense_add(double factor, const double* from, std::size_t size, double* to);
/// The same for several arrays, in one pass over `to`.
using Quartet = std::array<const double*, 4>;
void dense_add(const std::array<double, 4>& factors, const Quartet& from, std::size_t size, double* to);
/// to -= a_factor * a + b_factor * b. Returns its squared length afterwards.
double dense_subtract(double a_factor, const double* a, double b_factor, const double* b, std::size_t size,
                      double* to);

}  // namespace ecodispatch
