#include "commit/lagrange/lines/line_metric.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

/// What a price weighs that no unit sees, against one that all do.
constexpr double least_variance = 3e-6;

double dot_of(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

LineMetric::LineMetric(std::vector<std::vector<double>> coefficients, std::span<const double> balance,
                       std::vector<Cap> caps)
    : means_(coefficients.size()), factor_(size() * size()), caps_(std::move(caps)) {
  const double length = std::max(dot_of(balance, balance), least_variance);
  for (std::size_t k = 0; k < size(); ++k) {
    means_[k] = dot_of(coefficients[k], balance) / length;
    for (std::size_t i = 0; i < balance.size(); ++i) coefficients[k][i] -= means_[k] * balance[i];
    const std::span<double> row = std::span(factor_).subspan(k * size(), k + 1);
    for (std::size_t j = 0; j <= k; ++j) {
      const double rest = dot_of(coefficients[k], coefficients[j]) -
                          dot_of(row.first(j), std::span(factor_).subspan(j * size(), j));
      row[j] = j < k ? rest / at(j, j) : std::sqrt(std::max(rest, 0.0) + least_variance);
    }
  }
  for (std::size_t k = 0; k < size(); ++k) add_limit(std::array{k}, 1, 0);
  for (const Cap& cap : caps_) add_limit(cap.rows, -1, -cap.price);
}

void LineMetric::add_limit(std::span<const std::size_t> rows, double sign, double floor) {
  normals_.resize(normals_.size() + size());
  const std::span<double> normal = std::span(normals_).last(size());
  for (const std::size_t k : rows) normal[k] = sign;
  whiten(normal, 0);
  const double length = std::sqrt(dot_of(normal, normal));
  for (double& entry : normal) entry /= length;
  floors_.push_back(floor / length);
  lengths_.push_back(length);
}

void LineMetric::whiten(std::span<double> activities, double in_balance) const {
  for (std::size_t k = 0; k < size(); ++k)
    activities[k] = (activities[k] - means_[k] * in_balance -
                     dot_of(activities.first(k), std::span(factor_).subspan(k * size(), k))) /
                    at(k, k);
}

void LineMetric::colour(std::span<double> activities) const {
  for (std::size_t k = size(); k-- > 0;)
    activities[k] = dot_of(activities.first(k + 1), std::span(factor_).subspan(k * size(), k + 1));
}

void LineMetric::lift(std::span<double> prices) const {
  for (std::size_t k = 0; k < size(); ++k) {
    for (std::size_t j = 0; j < k; ++j) prices[j] += at(k, j) * prices[k];
    prices[k] *= at(k, k);
  }
}

void LineMetric::lower(std::span<double> prices) const {
  double largest = 0;
  for (std::size_t k = size(); k-- > 0;) {
    largest = std::max(largest, std::abs(prices[k] /= at(k, k)));
    for (std::size_t j = 0; j < k; ++j) prices[j] -= at(k, j) * prices[k];
  }
  constexpr double rounding = 1e-9;
  for (double& price : prices) price = price > rounding * std::max(largest, 1e-3) ? price : 0;
  for (const Cap& cap : caps_) {
    double sum = 0;
    for (const std::size_t k : cap.rows) sum += prices[k];
    for (const std::size_t k : cap.rows) prices[k] *= sum > cap.price ? cap.price / sum : 1;
  }
}

double LineProjection::force_of(std::size_t limit) const {
  const auto found = std::ranges::find(active_, limit);
  return found != active_.end() ? forces_[found - active_.begin()] : 0;
}

void LineProjection::settle(const LineMetric& metric, std::span<double> z) {
  while (!active_.empty()) {
    change_.clear();
    for (const std::size_t limit : active_)
      change_.push_back(metric.floor(limit) - dot_of(metric.normal(limit), z));
    factor_.solve(change_);
    double length = 1;
    std::size_t released = active_.size();
    for (std::size_t a = 0; a < active_.size(); ++a) {
      if (forces_[a] + length * change_[a] < 0)
        std::tie(length, released) = std::pair(-forces_[a] / change_[a], a);
    }
    for (std::size_t a = 0; a < active_.size(); ++a) {
      forces_[a] = std::max(forces_[a] + length * change_[a], 0.0);
      const std::span<const double> normal = metric.normal(active_[a]);
      for (std::size_t k = 0; k < z.size(); ++k) z[k] += length * change_[a] * normal[k];
    }
    if (released == active_.size()) return;
    active_.erase(active_.begin() + static_cast<std::ptrdiff_t>(released));
    forces_.erase(forces_.begin() + static_cast<std::ptrdiff_t>(released));
    factor_.remove(released);
  }
}

void LineProjection::project(const LineMetric& metric, std::span<double> z) {
  constexpr double dependent = 1e-13;
  settle(metric, z);
  for (std::size_t round = 0; round < 3 * metric.limits(); ++round) {
    std::size_t worst = metric.limits();
    double most = 1e-12 * std::sqrt(dot_of(z, z));
    for (std::size_t limit = 0; limit < metric.limits(); ++limit) {
      const double missed = metric.floor(limit) - dot_of(metric.normal(limit), z);
      if (missed > most && std::ranges::count(active_, limit) == 0)
        std::tie(most, worst) = std::pair(missed, limit);
    }
    if (worst == metric.limits()) return;
    change_.clear();
    for (const std::size_t limit : active_)
      change_.push_back(dot_of(metric.normal(limit), metric.normal(worst)));
    factor_.append(change_, 1, dependent);
    active_.push_back(worst);
    forces_.push_back(0);
    settle(metric, z);
  }
}

}  // namespace ecodispatch
