#include "dispatch/nonconvex/day/min_plus.hpp"

#include <algorithm>
#include <array>

#include "ecodispatch/model/unit.hpp"
#include "model/machine.hpp"

namespace ecodispatch {
namespace {

/// So many sums stay in registers while the terms stream past.
constexpr std::ptrdiff_t min_plus_block = 64;

/// sums[j] = min over k of first[k] + second[shift + j + k], in whole blocks. `second` has `length` values,
/// and a block of infinities on either side.
VECTORISED void correlate_blocks(std::span<const float> first, const float* second, std::ptrdiff_t length,
                                 std::ptrdiff_t shift, std::span<float> sums) {
  for (std::ptrdiff_t start = 0; start < std::ssize(sums); start += min_plus_block) {
    std::array<float, min_plus_block> least{};
    least.fill(AmountCosts::never);
    const std::ptrdiff_t end = std::min(std::ssize(first), length - shift - start);
    for (auto k = std::max<std::ptrdiff_t>(0, 1 - min_plus_block - shift - start); k < end; ++k) {
      const float own = first[k];
      const float* rest = second + (shift + start + k);
#pragma omp simd
      for (std::ptrdiff_t j = 0; j < min_plus_block; ++j) {
        const float sum = own + rest[j];
        least[j] = least[j] < sum ? least[j] : sum;
      }
    }
    std::ranges::copy(least, sums.begin() + start);
  }
}

/// values[j] becomes the lesser of itself and values[j + distance].
VECTORISED void fold_minimum(double* values, std::size_t count, std::size_t distance) {
#pragma omp simd
  for (std::size_t j = 0; j < count; ++j)
    values[j] = values[j] < values[j + distance] ? values[j] : values[j + distance];
}

VECTORISED double least_in_array(const double* values, std::size_t count) {
  double least = unlimited;
#pragma omp simd reduction(min : least)
  for (std::size_t j = 0; j < count; ++j) least = least < values[j] ? least : values[j];
  return least;
}

}  // namespace

// Each pass doubles the width that a value covers. That is more work than a monotone queue, but vectorises.
void slide_minimum(std::span<const double> values, IndexRange window, std::span<double> least,
                   std::vector<double>& scratch) {
  window = {std::max(window.low, 1 - std::ssize(least)), std::min(window.high, std::ssize(values) - 1)};
  const std::size_t width = window.size();
  scratch.assign(least.size() + width, unlimited);
  const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(window.low, 0);
  const std::ptrdiff_t end = std::min(std::ssize(values), window.high + std::ssize(least));
  if (width > 0 && begin < end)
    std::copy(values.begin() + begin, values.begin() + end, scratch.begin() + (begin - window.low));
  for (std::size_t covered = 1; covered < width;) {
    const std::size_t distance = std::min(covered, width - covered);
    covered += distance;
    fold_minimum(scratch.data(), least.size() + width - covered, distance);
  }
  std::copy_n(scratch.begin(), least.size(), least.begin());
}

double least_of(std::span<const double> values) { return least_in_array(values.data(), values.size()); }

void Knapsack::correlate(const AmountCosts& first, const AmountCosts& second, IndexRange range,
                         AmountCosts& sums) {
  padded_.assign(second.costs.size() + 2 * min_plus_block, AmountCosts::never);
  std::ranges::copy(second.costs, padded_.begin() + min_plus_block);
  const std::ptrdiff_t shift = range.low + first.first - second.first;
  sums.first = range.low;
  sums.costs.resize((range.size() + min_plus_block - 1) / min_plus_block * min_plus_block);
  correlate_blocks(first.costs, &padded_[min_plus_block], std::ssize(second.costs), shift, sums.costs);
  sums.costs.resize(range.size());
}

float Knapsack::solve(IndexRange sums) {
  IndexRange before;
  for (const AmountCosts& item : items)
    before = {before.low + item.amounts().low, before.high + item.amounts().high};
  sums = {std::clamp(sums.low, before.low, before.high), std::clamp(sums.high, before.low, before.high)};
  completions_.resize(items.size() + 1);
  completions_.back() = {sums.low, std::vector<float>(sums.size(), 0)};
  for (std::size_t item = items.size(); item-- > 0;) {
    const IndexRange own = items[item].amounts();
    before = {before.low - own.low, before.high - own.high};
    sums = {std::max(sums.low - own.high, before.low), std::min(sums.high - own.low, before.high)};
    correlate(items[item], completions_[item + 1], sums, completions_[item]);
  }
  passed_ = {0, {0}};
  return completions_.front().at(0);
}

std::vector<std::ptrdiff_t> Knapsack::choice() const {
  std::vector<std::ptrdiff_t> amounts;
  std::ptrdiff_t sum = 0;
  for (std::size_t item = 0; item < items.size(); ++item) {
    const float best = completions_[item].at(sum);
    std::ptrdiff_t amount = items[item].first;
    while (items[item].at(amount) + completions_[item + 1].at(sum + amount) > best) ++amount;
    amounts.push_back(amount);
    sum += amount;
  }
  return amounts;
}

const AmountCosts& Knapsack::others(std::size_t item) {
  correlate(passed_, completions_[item + 1], items[item].amounts(), others_);
  return others_;
}

void Knapsack::pass(std::size_t item) {
  mirrored_.first = -items[item].amounts().high;
  mirrored_.costs.assign(items[item].costs.rbegin(), items[item].costs.rend());
  correlate(mirrored_, passed_, completions_[item + 1].amounts(), others_);
  std::swap(passed_, others_);
}

float Knapsack::least() const { return std::ranges::min(passed_.costs); }

}  // namespace ecodispatch
