#include "dispatch/live/participation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

/// Of the price: a straight piece is bent by this over its width, so that tied ones share by their widths as
/// they do in the dispatch.
constexpr double straight_piece_bend = 1e-9;
/// Of the price: a piece at its low end rises with the demand if its slope is this near.
constexpr double marginal_piece_tolerance = 1e-9;
/// Of a row's square: with less than this left, it depends on the rows before it.
constexpr double dependent_row_share = 1e-20;

}  // namespace

Participation::Participation(const Problem& problem, const Pieces& pieces, std::size_t most_rows)
    : problem_(problem),
      pieces_(pieces),
      power_(problem.units()),
      delivered_(problem.units(), 1),
      factors_(problem.units()),
      curvatures_(pieces.size()),
      rows_(most_rows + 1, curvatures_),
      moves_(rows_),
      products_(most_rows + 1),
      matrix_(problem.losses ? pieces.count() : 0) {
  free_.reserve(pieces.count());
}

void Participation::set_delivered(const Vector& x) {
  pieces_.join(x, power_);
  for (std::size_t i = 0; i < power_.size(); ++i) {
    const double* row = &problem_.losses->b[i * power_.size()];
    delivered_[i] =
        1 - problem_.losses->b0[i] - 2 * std::inner_product(power_.begin(), power_.end(), row, 0.0);
  }
}

void Participation::start(const CurveTable& curves, const Box& box, const Vector& x,
                          std::optional<double> price) {
  free_.clear();
  held_ = 0;
  if (!price) return;
  if (problem_.losses) set_delivered(x);
  const double scale = *price != 0 ? std::abs(*price) : 1;
  for (std::size_t j = 0; j < pieces_.count(); ++j) {
    if (x[j] + passes::headroom >= box.high[j]) continue;
    const double dearer = curves.slope(j, x[j]) - *price * delivered_[pieces_.unit(j)];
    if (x[j] <= box.low[j] + passes::headroom && dearer > marginal_piece_tolerance * scale) continue;
    curvatures_[free_.size()] =
        std::max(curves.curvature(j, x[j]), straight_piece_bend * scale / (box.high[j] - box.low[j]));
    free_.push_back(j);
  }
  if (problem_.losses && !free_.empty()) factor_with_losses(*price);
}

// As in LossSolver, a multiple of aa' changes no answer, and makes H definite if it is so along the balance.
void Participation::factor_with_losses(double price) {
  const auto entry = [&](std::size_t a, std::size_t b) {
    const double loss = problem_.losses->b[pieces_.unit(free_[a]) * power_.size() + pieces_.unit(free_[b])];
    return 2 * price * loss + (a == b ? curvatures_[a] : 0);
  };
  double stiffness = 0;
  for (std::size_t a = 0; a < free_.size(); ++a) stiffness = std::max(stiffness, std::abs(entry(a, a)));
  matrix_.reset(free_.size());
  for (std::size_t a = 0; a < free_.size(); ++a) {
    const double along = stiffness * delivered_[pieces_.unit(free_[a])];
    for (std::size_t b = a; b < free_.size(); ++b)
      matrix_(a, b) = entry(a, b) + along * delivered_[pieces_.unit(free_[b])];
  }
  if (!matrix_.factor()) free_.clear();
}

double Participation::respond_to(std::size_t k) {
  Vector& move = moves_[k];
  for (std::size_t a = 0; a < free_.size(); ++a)
    move[a] = problem_.losses ? rows_[k][a] : rows_[k][a] / curvatures_[a];
  if (problem_.losses) matrix_.solve(move);
  return std::inner_product(move.data(), move.data() + free_.size(), rows_[k].data(), 0.0);
}

bool Participation::reduce_next_row() {
  if (free_.empty()) return false;
  double* row = rows_[held_].data();
  const double whole = respond_to(held_);
  for (std::size_t k = 0; k < held_; ++k) {
    const double share = std::inner_product(row, row + free_.size(), moves_[k].data(), 0.0) / products_[k];
    passes::add_multiple(free_.size(), -share, rows_[k].data(), row);
  }
  products_[held_] = held_ > 0 ? respond_to(held_) : whole;
  return products_[held_] > dependent_row_share * whole;
}

void Participation::hold(const CurveTable& row, const Vector& x) {
  for (std::size_t a = 0; a < free_.size(); ++a) rows_[held_][a] = row.slope(free_[a], x[free_[a]]);
  if (reduce_next_row()) ++held_;
}

void Participation::finish() {
  std::ranges::fill(factors_, 0);
  for (std::size_t a = 0; a < free_.size(); ++a) rows_[held_][a] = delivered_[pieces_.unit(free_[a])];
  if (!reduce_next_row()) return;
  for (std::size_t a = 0; a < free_.size(); ++a)
    factors_[pieces_.unit(free_[a])] += moves_[held_][a] / products_[held_];
}

}  // namespace ecodispatch
