#include "grid/shift_factors.hpp"

#include <Eigen/SparseCholesky>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {

/// LDL' and not LL', since a series capacitor's negative reactance can make the matrix indefinite.
struct ShiftFactors::Factors : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> {};

ShiftFactors::ShiftFactors(std::size_t buses, std::vector<Branch> branches)
    : buses_(buses), branches_(std::move(branches)), factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> entries = {{0, 0, 1}};
  for (const auto& [from, to, reactance] : branches_) {
    const auto [low, high] = std::minmax(from, to);
    entries.emplace_back(high, high, 1 / reactance);
    if (low == 0) continue;
    entries.emplace_back(low, low, 1 / reactance);
    entries.emplace_back(high, low, -1 / reactance);
  }
  Eigen::SparseMatrix<double> susceptance(static_cast<Eigen::Index>(buses), static_cast<Eigen::Index>(buses));
  susceptance.setFromTriplets(entries.begin(), entries.end());
  factors_->compute(susceptance);
  if (factors_->info() != Eigen::Success)
    throw Error({"lines.csv"}, "the reactances cancel, so the flows are undefined");
}

ShiftFactors::~ShiftFactors() = default;

void ShiftFactors::solve(std::span<double> values) const {
  values[0] = 0;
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

std::vector<double> ShiftFactors::row(std::size_t branch) const {
  std::vector<double> factors(buses_);
  factors[branches_[branch].from] = 1 / branches_[branch].reactance;
  factors[branches_[branch].to] = -1 / branches_[branch].reactance;
  solve(factors);  // The matrix is symmetric.
  return factors;
}

}  // namespace ecodispatch
