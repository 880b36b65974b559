#include "dispatch/sparse.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <vector>

namespace ecodispatch::test {
namespace {

/// The lower triangle of a weighted graph's Laplacian plus the identity, with repeated entries. The first
/// `hubs` rows are joined to most others, and each row to `random_edges` more.
std::vector<Entry> graph_matrix(std::size_t size, std::size_t hubs, std::size_t random_edges) {
  std::mt19937_64 random(size);
  std::vector<Entry> entries;
  const auto join = [&](std::size_t row, std::size_t column) {
    const double weight = 0.1 + static_cast<double>(random() % 100) / 50;
    entries.insert(entries.end(), {{row, row, weight}, {column, column, weight}, {row, column, -weight}});
  };
  for (std::size_t row = 0; row < size; ++row) {
    entries.push_back({row, row, 1});
    for (std::size_t hub = 0; row >= hubs && hub < hubs; ++hub) {
      if (random() % 10 != 0) join(row, hub);
    }
    for (std::size_t k = 0; row > 0 && k < random_edges; ++k) join(row, random() % row);
  }
  return entries;
}

}  // namespace

TEST_CASE("sparse systems are solved, whether their factors fill in or not") {
  const auto [size, hubs, edges] = GENERATE(
      table<std::size_t, std::size_t, std::size_t>({{1, 0, 0}, {300, 0, 1}, {701, 150, 0}, {1203, 0, 4}}));
  std::vector<Entry> entries = graph_matrix(size, hubs, edges);
  SparseCholesky cholesky(size, entries);
  for (const double boost : {0.0, 0.25}) {
    const auto expected = [](std::size_t row) { return std::sin(static_cast<double>(row + 1)); };
    std::vector<double> values(size);
    for (const Entry& entry : entries) {
      values[entry.row] += entry.value * expected(entry.column);
      values[entry.column] += entry.value * expected(entry.row) * (entry.row == entry.column ? boost : 1);
    }
    REQUIRE(cholesky.factor(entries, boost));
    cholesky.solve(values);
    double worst = 0;
    for (std::size_t row = 0; row < size; ++row) worst += std::abs(values[row] - expected(row));
    CHECK(worst < 1e-9);
  }
  entries.front().value = -1e4;
  CHECK_FALSE(cholesky.factor(entries));
}

}  // namespace ecodispatch::test
