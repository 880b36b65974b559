#include "grid/shift_factors.hpp"

#include <Eigen/SparseCholesky>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {

/// LDL' and not LL', since a series capacitor's negative reactance can make the matrix indefinite.
struct ShiftFactors::Factors : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> {};

ShiftFactors::ShiftFactors(std::span<const std::size_t> islands, std::vector<Branch> branches)
    : buses_(islands.size()), branches_(std::move(branches)), factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t bus = 0; bus < buses_; ++bus) {
    if (islands[bus] < slacks_.size()) continue;
    slacks_.push_back(bus);
    entries.emplace_back(bus, bus, 1);
  }
  for (const auto& [from, to, reactance] : branches_) {
    const auto [low, high] = std::minmax(from, to);
    entries.emplace_back(high, high, 1 / reactance);
    if (low == slacks_[islands[low]]) continue;
    entries.emplace_back(low, low, 1 / reactance);
    entries.emplace_back(high, low, -1 / reactance);
  }
  Eigen::SparseMatrix<double> susceptance(static_cast<Eigen::Index>(buses_),
                                          static_cast<Eigen::Index>(buses_));
  susceptance.setFromTriplets(entries.begin(), entries.end());
  factors_->compute(susceptance);
  if (factors_->info() != Eigen::Success)
    throw Error({"lines.csv"}, "the reactances cancel, so the flows are undefined");
}

ShiftFactors::~ShiftFactors() = default;

void ShiftFactors::solve(std::span<double> values) const {
  for (const std::size_t bus : slacks_) values[bus] = 0;
  Eigen::Map<Eigen::VectorXd> vector(values.data(), static_cast<Eigen::Index>(values.size()));
  vector = factors_->solve(vector).eval();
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

}  // namespace ecodispatch
