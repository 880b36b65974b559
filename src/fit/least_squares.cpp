#include "fit/least_squares.hpp"

#include <fmt/format.h>

#include <Eigen/QR>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

using Dense = Eigen::MatrixXd;

class Misfit {
 public:
  Misfit(const Prediction& predict, std::span<const double> observed, std::vector<std::size_t> free)
      : predict_(predict), observed_(observed), free_(std::move(free)) {}

  [[nodiscard]] Eigen::VectorXd at(std::span<const double> values) const {
    Eigen::VectorXd residuals(observed_.size());
    for (std::size_t k = 0; k < observed_.size(); ++k)
      residuals[static_cast<Eigen::Index>(k)] = observed_[k] - predict_(values, k);
    return residuals;
  }

  /// Of the predictions, by central differences.
  [[nodiscard]] Dense slopes(std::vector<double> values) const {
    Dense slopes(observed_.size(), free_.size());
    for (Eigen::Index j = 0; j < slopes.cols(); ++j) {
      double& value = values[free_[j]];
      const double middle = value;
      const double step = 1e-5 * std::max(std::abs(middle), 1e-2);
      value = middle - step;
      slopes.col(j) = at(values);
      value = middle + step;
      slopes.col(j) = (slopes.col(j) - at(values)) / (2 * step);
      value = middle;
    }
    return slopes;
  }

  [[nodiscard]] std::vector<double> moved(std::vector<double> values, const Eigen::VectorXd& step) const {
    for (Eigen::Index j = 0; j < step.size(); ++j) values[free_[j]] += step[j];
    return values;
  }

 private:
  const Prediction& predict_;
  std::span<const double> observed_;
  std::vector<std::size_t> free_;
};

/// Of columns of length 1, so that the damping and the rank do not depend on the parameters' units.
struct ScaledSlopes {
  explicit ScaledSlopes(const Dense& slopes)
      : lengths(slopes.colwise().norm().cwiseMax(1e-300)),
        matrix(slopes * lengths.cwiseInverse().asDiagonal()) {}

  Eigen::VectorXd lengths;
  Dense matrix;
};

/// False if it is still moving.
bool descend(const Misfit& misfit, std::vector<double>& values) {
  double damping = 1e-9;
  for (int iteration = 0; iteration < 500; ++iteration) {
    const Eigen::VectorXd residuals = misfit.at(values);
    const ScaledSlopes slopes(misfit.slopes(values));
    const Eigen::Index count = slopes.lengths.size();
    Dense stacked(residuals.size() + count, count);
    Eigen::VectorXd target = Eigen::VectorXd::Zero(stacked.rows());
    target.head(residuals.size()) = residuals;
    for (;; damping *= 8) {
      if (damping > 1e6) return true;
      stacked << slopes.matrix, damping * Dense::Identity(count, count);
      const Eigen::VectorXd step = Eigen::ColPivHouseholderQR<Dense>(stacked).solve(target);
      const std::vector<double> trial = misfit.moved(values, step.cwiseQuotient(slopes.lengths));
      if (!(misfit.at(trial).squaredNorm() < (1 - 1e-13) * residuals.squaredNorm())) continue;
      values = trial;
      damping = std::max(damping / 16, 1e-9);
      break;
    }
  }
  return false;
}

}  // namespace

void least_squares(const Prediction& predict, std::span<const double> observed, Fit& fit) {
  std::vector<std::size_t> free;
  for (std::size_t j = 0; j < fit.parameters.size(); ++j) {
    if (fit.parameters[j].standard_error) free.push_back(j);
  }
  fit.records = observed.size();
  if (fit.records <= free.size())
    throw Error(fmt::format("{} parameters need more than that many usable records, but there are {}",
                            free.size(), fit.records));
  const Misfit misfit(predict, observed, free);
  std::vector<double> values = column_of<double>(fit.parameters, &Estimate::value);
  if (!descend(misfit, values))
    fit.warnings.emplace_back("the estimates were still moving after 500 steps; hold a parameter");

  const ScaledSlopes slopes(misfit.slopes(values));
  Eigen::ColPivHouseholderQR<Dense> factors(slopes.matrix);
  factors.setThreshold(1e-8);
  const Eigen::Index count = slopes.lengths.size();
  if (!slopes.matrix.allFinite() || factors.rank() < count)
    throw Error(
        "the records cannot tell the parameters apart: they need more different outputs, or the model fewer "
        "parameters");
  // The covariance is the variance times the inverse of J'J, and J P = Q R.
  const Dense inverse =
      factors.colsPermutation() * Dense(factors.matrixR().topRows(count).triangularView<Eigen::Upper>().solve(
                                      Dense::Identity(count, count)));
  const double squares = misfit.at(values).squaredNorm();
  fit.residual_deviation = std::sqrt(squares / static_cast<double>(fit.records - free.size()));
  for (Eigen::Index j = 0; j < count; ++j) {
    Estimate& estimate = fit.parameters[free[j]];
    estimate = {estimate.name, values[free[j]],
                *fit.residual_deviation * inverse.row(j).norm() / slopes.lengths[j]};
  }
  const Eigen::Map<const Eigen::ArrayXd> all(observed.data(), static_cast<Eigen::Index>(observed.size()));
  if (const double spread = (all - all.mean()).square().sum(); spread > 0)
    fit.r_squared = 1 - squares / spread;
}

}  // namespace ecodispatch
