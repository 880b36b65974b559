#include "grid/shift_factors.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <optional>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {

namespace {

/// Solves L D L' x = b for eight right-hand sides at once. L has a diagonal of ones, which is not stored.
VECTORISED void solve_in_lanes(const Eigen::SparseMatrix<double>& lower, const double* pivots,
                               double* values) {
  const int* starts = lower.outerIndexPtr();
  const int* rows = lower.innerIndexPtr();
  const double* entries = lower.valuePtr();
  const auto size = static_cast<std::size_t>(lower.cols());
  Lanes own{};
  for (std::size_t j = 0; j < size; ++j) {
    std::copy_n(values + j * lanes, lanes, own.begin());
    for (int k = starts[j]; k < starts[j + 1]; ++k) {
      double* below = values + rows[k] * lanes;
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) below[lane] -= entries[k] * own[lane];
    }
  }
  for (std::size_t j = size; j-- > 0;) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) own[lane] = values[j * lanes + lane] / pivots[j];
    for (int k = starts[j]; k < starts[j + 1]; ++k) {
      const double* below = values + rows[k] * lanes;
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) own[lane] -= entries[k] * below[lane];
    }
    std::ranges::copy(own, values + j * lanes);
  }
}

}  // namespace

/// LDL' and not LL', since a series capacitor's negative reactance can make the matrix indefinite. It can
/// also cancel a pivot, and then the slower LU, which exchanges rows, takes over.
struct ShiftFactors::Factors {
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> symmetric;
  std::optional<Eigen::SparseLU<Eigen::SparseMatrix<double>>> pivoted;
};

ShiftFactors::ShiftFactors(std::span<const std::size_t> islands, std::vector<Branch> branches)
    : buses_(islands.size()), branches_(std::move(branches)), factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t bus = 0; bus < buses_; ++bus) {
    if (islands[bus] < slacks_.size()) continue;
    slacks_.push_back(bus);
    entries.emplace_back(bus, bus, 1);
  }
  double largest_reactance = 1;
  for (const auto& [from, to, reactance] : branches_) {
    largest_reactance = std::max(largest_reactance, std::abs(reactance));
    const auto [low, high] = std::minmax(from, to);
    entries.emplace_back(high, high, 1 / reactance);
    if (low == slacks_[islands[low]]) continue;
    entries.emplace_back(low, low, 1 / reactance);
    entries.emplace_back(high, low, -1 / reactance);
  }
  Eigen::SparseMatrix<double> susceptance(static_cast<Eigen::Index>(buses_),
                                          static_cast<Eigen::Index>(buses_));
  susceptance.setFromTriplets(entries.begin(), entries.end());
  factors_->symmetric.compute(susceptance);
  // Without a negative reactance, no pivot is below 1 / (buses * largest_reactance).
  const double cancelled = 1e-8 / largest_reactance;
  if (factors_->symmetric.info() == Eigen::Success &&
      (factors_->symmetric.vectorD().array().abs() > cancelled).all())
    return;
  const Eigen::SparseMatrix<double> whole = susceptance.selfadjointView<Eigen::Lower>();
  if (factors_->pivoted.emplace(whole).info() != Eigen::Success)
    throw Error({"lines.csv"}, "the reactances cancel, so the flows are undefined");
}

ShiftFactors::~ShiftFactors() = default;

void ShiftFactors::solve(std::span<double> values) const {
  for (const std::size_t bus : slacks_) values[bus] = 0;
  Eigen::Map<Eigen::VectorXd> vector(values.data(), static_cast<Eigen::Index>(values.size()));
  if (factors_->pivoted) {
    vector = factors_->pivoted->solve(Eigen::VectorXd(vector)).eval();
  } else {
    vector = factors_->symmetric.solve(vector).eval();
  }
}

std::vector<double> ShiftFactors::flows(std::vector<double> injections) const {
  solve(injections);
  std::vector<double> flows;
  flows.reserve(branches_.size());
  for (const auto& [from, to, reactance] : branches_)
    flows.push_back((injections[from] - injections[to]) / reactance);
  return flows;
}

std::vector<double> ShiftFactors::row(std::span<const std::pair<std::size_t, double>> weights) const {
  std::vector<double> factors(buses_);
  for (const auto& [branch, weight] : weights) {
    factors[branches_[branch].from] += weight / branches_[branch].reactance;
    factors[branches_[branch].to] -= weight / branches_[branch].reactance;
  }
  solve(factors);  // The matrix is symmetric.
  return factors;
}

void ShiftFactors::transfer_angles(std::span<const std::size_t> across, Vector& angles) const {
  angles.assign(2 * buses_ * lanes, 0);
  for (std::size_t lane = 0; factors_->pivoted && lane < across.size(); ++lane) {
    const std::vector<double> own =
        row(std::array{std::pair(across[lane], branches_[across[lane]].reactance)});
    for (std::size_t bus = 0; bus < buses_; ++bus) angles[bus * lanes + lane] = own[bus];
  }
  if (factors_->pivoted) return;
  const int* order = factors_->symmetric.permutationP().indices().data();
  double* permuted = &angles[buses_ * lanes];
  for (std::size_t lane = 0; lane < across.size(); ++lane) {
    permuted[order[branches_[across[lane]].from] * lanes + lane] = 1;
    permuted[order[branches_[across[lane]].to] * lanes + lane] = -1;
  }
  for (const std::size_t bus : slacks_) std::fill_n(permuted + order[bus] * lanes, lanes, 0);
  solve_in_lanes(factors_->symmetric.matrixL().nestedExpression(), factors_->symmetric.vectorD().data(),
                 permuted);
  for (std::size_t bus = 0; bus < buses_; ++bus)
    std::copy_n(permuted + order[bus] * lanes, lanes, &angles[bus * lanes]);
}

}  // namespace ecodispatch
