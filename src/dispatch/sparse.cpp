#include "dispatch/sparse.hpp"

#include <Eigen/SparseCholesky>
#include <vector>

namespace ecodispatch {

struct SparseCholesky::State {
  Eigen::SparseMatrix<double> matrix;
  std::vector<double*> cell_of_entry;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors;
};

SparseCholesky::SparseCholesky(std::size_t size, std::span<const Entry> entries)
    : state_(std::make_unique<State>()) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const Entry& entry : entries) triplets.emplace_back(entry.row, entry.column, 0);
  auto& matrix = state_->matrix;
  matrix.resize(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  state_->cell_of_entry.reserve(entries.size());
  for (const auto& entry : triplets)
    state_->cell_of_entry.push_back(&matrix.coeffRef(entry.row(), entry.col()));
  state_->factors.analyzePattern(matrix);
}

SparseCholesky::~SparseCholesky() = default;

bool SparseCholesky::factor(std::span<const Entry> entries, double boost) {
  state_->matrix.coeffs().setZero();
  for (std::size_t k = 0; k < entries.size(); ++k) *state_->cell_of_entry[k] += entries[k].value;
  state_->factors.setShift(0, 1 + boost);
  state_->factors.factorize(state_->matrix);
  return state_->factors.info() == Eigen::Success && (state_->factors.vectorD().array() > 0).all();
}

void SparseCholesky::solve(std::span<double> values) const {
  Eigen::Map<Eigen::VectorXd> vector(values.data(), static_cast<Eigen::Index>(values.size()));
  vector = state_->factors.solve(vector).eval();
}

}  // namespace ecodispatch
