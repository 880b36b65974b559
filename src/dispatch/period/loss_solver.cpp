#include "dispatch/period/loss_solver.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

constexpr std::size_t bold_steps = 12;

}  // namespace

LossSolver::LossSolver(const Pieces& pieces, const Losses& losses)
    : count_(pieces.count()),
      size_(pieces.size()),
      hessian_(count_ * size_),
      linear_(size_),
      delivered_(size_),
      slopes_(size_),
      pull_(size_),
      is_free_(size_),
      matrix_(count_),
      step_(size_),
      direction_(size_),
      floor_(count_) {
  free_.reserve(count_);
  for (std::size_t j = 0; j < count_; ++j) {
    linear_[j] = losses.b0[pieces.unit(j)];
    const double* row = &losses.b[pieces.unit(j) * losses.b0.size()];
    for (std::size_t k = 0; k < count_; ++k) hessian_[j * size_ + k] = 2 * row[pieces.unit(k)];
  }
}

double LossSolver::losses(const Vector& x) {
  double lost = 0;
  for (std::size_t j = 0; j < count_; ++j) {
    const double quadratic = passes::dot(size_, &hessian_[j * size_], x.data());
    delivered_[j] = 1 - linear_[j] - quadratic;
    lost += x[j] * (linear_[j] + quadratic / 2);
  }
  return lost;
}

LossSolver::Errors LossSolver::measure(const Box& box, const Vector& x, double lambda) {
  Errors errors{.scale = std::abs(lambda)};
  for (std::size_t j = 0; j < count_; ++j) {
    pull_[j] = 0;
    if (box.low[j] == box.high[j]) continue;
    const double reduced = slopes_[j] - lambda * delivered_[j];
    errors.scale = std::max(errors.scale, 1e-3 * std::abs(slopes_[j]));
    if (is_free_[j] != 0) {
      errors.free = std::max(errors.free, std::abs(reduced));
      continue;
    }
    pull_[j] = x[j] == box.low[j] ? -reduced : reduced;
    if (pull_[j] > errors.held) {
      errors.held = pull_[j];
      errors.worst_held = j;
    }
  }
  return errors;
}

/// With every piece at a limit: frees the next in merit order toward the balance, and sets lambda by it.
/// If none can move that way, lambda is the price of the last that did.
bool LossSolver::release_marginal(const Box& box, const Vector& x, double missing, double& lambda) {
  const double sign = missing >= 0 ? 1 : -1;
  double best = unlimited;
  double last = -unlimited;
  std::size_t chosen = 0;
  for (std::size_t j = 0; j < count_; ++j) {
    if (box.low[j] == box.high[j] || delivered_[j] == 0) continue;
    const double price = sign * slopes_[j] / delivered_[j];
    if (x[j] == (sign * delivered_[j] > 0 ? box.high[j] : box.low[j])) {
      last = std::max(last, price);
    } else if (price < best) {
      best = price;
      chosen = j;
    }
  }
  if (best == unlimited) {
    lambda = last == -unlimited ? 0 : sign * last;
    return false;
  }
  is_free_[chosen] = 1;
  lambda = sign * best;
  return true;
}

// Adding stiffness * aa', with a = delivered, changes no step that keeps the balance, and makes the matrix
// definite wherever the problem is convex along the balance. Elsewhere the diagonal is raised until it is.
void LossSolver::factor(const CurveTable& curves, const Box& box, const Vector& x, double lambda,
                        double slope_scale) {
  free_.clear();
  stiffness_ = 1e-6 * slope_scale / box.total.high;
  for (std::size_t j = 0; j < count_; ++j) {
    if (is_free_[j] == 0) continue;
    step_[free_.size()] = curves.curvature(j, x[j]);
    stiffness_ = std::max(stiffness_, step_[free_.size()] + std::abs(lambda * hessian_[j * size_ + j]));
    free_.push_back(j);
  }
  if (stiffness_ < 1e-200) stiffness_ = 1;
  for (double shift = 1e-11 * stiffness_; std::isfinite(shift); shift *= 10) {
    matrix_.reset(free_.size());
    for (std::size_t a = 0; a < free_.size(); ++a) direction_[a] = delivered_[free_[a]];
    for (std::size_t a = 0; a < free_.size(); ++a) {
      const double* row = &hessian_[free_[a] * size_];
      const double along = stiffness_ * direction_[a];
      for (std::size_t b = a; b < free_.size(); ++b)
        matrix_(a, b) = lambda * row[free_[b]] + along * direction_[b];
      matrix_(a, a) += step_[a] + shift;
    }
    if (matrix_.factor()) break;
  }
  matrix_.solve(direction_);
}

double LossSolver::newton_step(double missing) {
  matrix_.solve(step_);
  double gained = 0;
  double rate = 0;
  for (std::size_t a = 0; a < free_.size(); ++a) {
    gained -= delivered_[free_[a]] * step_[a];
    rate += delivered_[free_[a]] * direction_[a];
  }
  const double level = (missing - gained) / rate;
  for (std::size_t a = 0; a < free_.size(); ++a) step_[a] = level * direction_[a] - step_[a];
  return level - stiffness_ * missing;
}

void LossSolver::take_bold_step(const Box& box, Vector& x) {
  for (std::size_t a = 0; a < free_.size(); ++a) {
    const std::size_t j = free_[a];
    x[j] = std::clamp(x[j] + step_[a], box.low[j], box.high[j]);
    is_free_[j] = x[j] > box.low[j] && x[j] < box.high[j] ? 1 : 0;
  }
}

/// Goes as far as the first limit, and holds that piece there. Returns the share of the step taken.
double LossSolver::take_careful_step(const Box& box, Vector& x) {
  const auto end_of = [&](std::size_t a) { return step_[a] > 0 ? box.high[free_[a]] : box.low[free_[a]]; };
  double share = 1;
  std::optional<std::size_t> blocker;
  for (std::size_t a = 0; a < free_.size(); ++a) {
    if (const double room = end_of(a) - x[free_[a]]; std::abs(room) < share * std::abs(step_[a])) {
      share = room / step_[a];
      blocker = a;
    }
  }
  for (std::size_t a = 0; a < free_.size(); ++a) {
    const std::size_t j = free_[a];
    x[j] = a == blocker ? end_of(a) : std::clamp(x[j] + share * step_[a], box.low[j], box.high[j]);
  }
  if (blocker) is_free_[free_[*blocker]] = 0;
  return share;
}

bool LossSolver::solve(const CurveTable& curves, const Box& box, double demand, Vector& x, double& lambda,
                       TraceTable* trace) {
  for (std::size_t j = 0; j < count_; ++j) is_free_[j] = x[j] > box.low[j] && x[j] < box.high[j] ? 1 : 0;
  free_.clear();
  const double first_lambda = std::abs(lambda);
  for (std::size_t step = 1; step < 100 + 20 * count_; ++step) {
    const double lost = losses(x);
    const double output = passes::sum(size_, x.data());
    const double missing = demand + lost - output;
    if (!std::isfinite(missing + lambda)) return false;
    curves.evaluate(box.on, x, slopes_);
    if (std::ranges::count(is_free_, 1) == 0 && !release_marginal(box, x, missing, lambda)) {
      free_.clear();
      return std::abs(missing) <= 1e-7;
    }
    if (trace != nullptr) trace->rows.push_back({static_cast<double>(step), lambda, output, -missing, lost});

    const Errors errors = measure(box, x, lambda);
    const double tolerance = 1e-11 * std::max(errors.scale, 1e-3 * first_lambda);
    const bool settled = errors.free <= tolerance && std::abs(missing) <= 1e-13 * box.total.high;
    if (settled && errors.held <= tolerance) return true;
    const bool bold = step <= bold_steps;
    for (std::size_t j = 0; bold && j < count_; ++j) {
      if (pull_[j] > tolerance) is_free_[j] = 1;
    }
    if (settled) is_free_[errors.worst_held] = 1;

    factor(curves, box, x, lambda, errors.scale);
    for (std::size_t a = 0; a < free_.size(); ++a)
      step_[a] = slopes_[free_[a]] - lambda * delivered_[free_[a]];
    const double move = newton_step(missing);
    if (bold) take_bold_step(box, x);
    lambda += bold ? move : take_careful_step(box, x) * move;
  }
  return false;
}

double LossSolver::floor(const CurveTable& curves, const Box& box, const Vector& x, double lambda) {
  floor_.clear();
  for (std::size_t j = 0; j < count_; ++j) {
    floor_.add(j, slopes_[j] - lambda * delivered_[j], curves.least_curvature(j, box.low[j], box.high[j]),
               box.low[j] - x[j], box.high[j] - x[j]);
  }
  return floor_.solve(hessian_.data(), size_, lambda);
}

void LossSolver::respond(std::span<const Vector> slopes, std::span<double> drift,
                         std::span<double> curvature) {
  for (std::size_t k = 0, cell = 0; k < slopes.size(); ++k) {
    for (std::size_t a = 0; a < free_.size(); ++a) step_[a] = slopes[k][free_[a]];
    drift[k] = free_.empty() ? 0 : newton_step(0);
    for (std::size_t l = 0; l <= k; ++l, ++cell) {
      for (std::size_t a = 0; a < free_.size(); ++a) curvature[cell] -= slopes[l][free_[a]] * step_[a];
    }
  }
}

}  // namespace ecodispatch
