#include "dispatch/sparse.hpp"

#include <Eigen/SparseCholesky>
#include <vector>

#include "dispatch/sparse_supernodes.hpp"

namespace ecodispatch {
namespace {

// Dense panels pay from so many products in all, and so many for each entry of the factor.
constexpr double least_products_for_panels = 1e7;
constexpr double least_reuse_for_panels = 40;

bool suits_panels(const Elimination& elimination) {
  double entries = 0;
  double products = 0;
  for (const double below : elimination.below) {
    entries += below;
    products += below * below;
  }
  return products >= std::max(least_products_for_panels, least_reuse_for_panels * entries);
}

}  // namespace

/// Shows the symbolic factorisation, which Eigen keeps for derived classes.
struct ColumnFactors : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> {
  [[nodiscard]] Elimination elimination() const {
    const auto size = static_cast<std::size_t>(m_parent.size());
    return {
        {permutationP().indices().data(), size}, {m_parent.data(), size}, {m_nonZerosPerCol.data(), size}};
  }
};

struct SparseCholesky::State {
  Eigen::SparseMatrix<double> matrix;
  std::vector<double*> cell_of_entry;
  ColumnFactors factors;
};

SparseCholesky::SparseCholesky(std::size_t size, std::span<const Entry> entries)
    : state_(std::make_unique<State>()) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const Entry& entry : entries) triplets.emplace_back(entry.row, entry.column, 0);
  auto& matrix = state_->matrix;
  matrix.resize(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  state_->factors.analyzePattern(matrix);
  if (const Elimination elimination = state_->factors.elimination(); suits_panels(elimination)) {
    panels_ = std::make_unique<SupernodalCholesky>(entries, elimination);
    state_.reset();
    return;
  }
  state_->cell_of_entry.reserve(entries.size());
  for (const auto& entry : triplets)
    state_->cell_of_entry.push_back(&matrix.coeffRef(entry.row(), entry.col()));
}

SparseCholesky::~SparseCholesky() = default;

bool SparseCholesky::factor(std::span<const Entry> entries, double boost) {
  if (panels_) return panels_->factor(entries, boost);
  state_->matrix.coeffs().setZero();
  for (std::size_t k = 0; k < entries.size(); ++k) *state_->cell_of_entry[k] += entries[k].value;
  state_->factors.setShift(0, 1 + boost);
  state_->factors.factorize(state_->matrix);
  return state_->factors.info() == Eigen::Success && (state_->factors.vectorD().array() > 0).all();
}

void SparseCholesky::solve(std::span<double> values) const {
  if (panels_) return panels_->solve(values);
  Eigen::Map<Eigen::VectorXd> vector(values.data(), static_cast<Eigen::Index>(values.size()));
  vector = state_->factors.solve(vector).eval();
}

}  // namespace ecodispatch
