// A limit enters the conditions as x = clamp(x - g / c), where g is the Lagrangian's slope: either g is 0, or
// x is at the limit that g pushes it to. Plain Newton-Raphson on that is the textbook's method. If it does
// not converge, the corners of the clamp are rounded (Chen and Harker, Kanzow, Smale) and sharpened again
// step by step.
#include <algorithm>
#include <cmath>

#include "dispatch/methods.hpp"
#include "dispatch/program/newton_system.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

struct Rounded {
  double value;
  double slope;
};

/// max(u, 0), rounded over a width of sqrt(width_squared).
Rounded positive_part(double u, double width_squared) {
  const double root = std::sqrt(u * u + 4 * width_squared);
  if (root == 0) return {0, 0};
  const double value = u > 0 ? (u + root) / 2 : 2 * width_squared / (root - u);
  return {value, value / root};
}

class NewtonRaphson {
 public:
  NewtonRaphson(const Problem& problem, const Transcription& transcription);
  ProgramPoint run(bool rounded, std::vector<TraceTable>* trace);

 private:
  /// Evaluates the conditions at a point, sets the next step's equations, and returns the squared error.
  double linearise(const ProgramPoint& point, double rounding);
  /// The larger of the relative gap and infeasibility, once `point` is moved within its limits.
  double distance_from_optimum(ProgramPoint& point);
  [[nodiscard]] TraceTable trace_table(bool rounded) const;
  [[nodiscard]] std::vector<double> trace_row(int iteration, const ProgramPoint& point, double error) const;
  [[nodiscard]] bool traces_outputs() const { return problem_.periods() == 1 && problem_.units() <= 10; }

  const Problem& problem_;
  const Transcription& transcription_;
  const Program& program_;
  Lagrangian at_;
  NewtonSystem system_;
  ProgramPoint start_;
  std::vector<double> stiffness_, damping_, push_;  ///< stiffness_ is c.
  double unit_cost_ = 0;  ///< What moving a typical variable across its range costs.
};

NewtonRaphson::NewtonRaphson(const Problem& problem, const Transcription& transcription)
    : problem_(problem),
      transcription_(transcription),
      program_(transcription.program()),
      at_(program_),
      system_(at_) {
  const std::size_t count = program_.variables.size();
  for (const auto& variable : program_.variables)
    start_.x.push_back((variable.range.low + variable.range.high) / 2);
  start_.y.resize(program_.rows());
  at_.evaluate(start_.x, start_.y);
  for (std::size_t j = 0; j < count; ++j) {
    const double width = program_.variables[j].range.high - program_.variables[j].range.low;
    unit_cost_ += width * (std::abs(at_.gradient[j]) + width * at_.curvature[j]) / static_cast<double>(count);
  }
  if (unit_cost_ == 0) unit_cost_ = 1;
  for (std::size_t j = 0; j < count; ++j) {
    const double width = program_.variables[j].range.high - program_.variables[j].range.low;
    stiffness_.push_back(width > 0 ? std::max(at_.curvature[j], 0.03 * unit_cost_ / (width * width)) : 0);
  }
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    double slopes = 0;
    double running = 0;
    for (std::size_t i = 0; i < problem.units(); ++i) {
      if (problem.on(t, i) == 0) continue;
      slopes += problem.generators[i].slope_at(start_.x[transcription.output(t, i)]);
      ++running;
    }
    start_.y[transcription.balance_row(t)] = slopes / std::max(running, 1.0);
  }
  damping_.assign(count, unlimited);
  push_.assign(count, 0);
}

double NewtonRaphson::linearise(const ProgramPoint& point, double rounding) {
  at_.evaluate(point.x, point.y);
  double error = 0;
  for (std::size_t j = 0; j < point.x.size(); ++j) {
    const double c = stiffness_[j];
    if (c == 0) continue;
    const auto [low, high] = program_.variables[j].range;
    const double pulled = point.x[j] - at_.gradient[j] / c;
    // Measured from the nearer limit, so that nothing cancels far beyond it.
    const double sign = pulled < (low + high) / 2 ? 1 : -1;
    const double near = sign > 0 ? low : high;
    const double inside = sign * (pulled - near);
    const Rounded from_near = positive_part(inside, rounding / c);
    const Rounded past_far = positive_part(inside - (high - low), rounding / c);
    const double mismatch = point.x[j] - near - sign * (from_near.value - past_far.value);
    const double follows = std::max(from_near.slope - past_far.slope, 1e-14);
    damping_[j] = c * std::max(positive_part(-inside, rounding / c).slope + past_far.slope, 1e-10) / follows;
    push_[j] = -c * mismatch / follows;
    error += c * mismatch * mismatch;
  }
  for (std::size_t r = 0; r < program_.rows(); ++r) {
    const auto terms = static_cast<double>(program_.row(r).size());
    error += unit_cost_ * terms * std::pow(at_.residual[r] / program_.row_scales[r], 2);
  }
  return error / unit_cost_;
}

double NewtonRaphson::distance_from_optimum(ProgramPoint& point) {
  for (std::size_t j = 0; j < point.x.size(); ++j) {
    point.x[j] = std::clamp(point.x[j], program_.variables[j].range.low, program_.variables[j].range.high);
  }
  at_.evaluate(point.x, point.y);
  const double size =
      std::max(std::abs(at_.objective), 1e-5 * unit_cost_ * static_cast<double>(point.x.size()));
  const double gap = std::abs(at_.objective - at_.tangent_bound(point.x, point.y)) / size;
  return std::isfinite(gap) ? std::max(gap, 10 * at_.infeasibility()) : unlimited;
}

ProgramPoint NewtonRaphson::run(bool rounded, std::vector<TraceTable>* trace) {
  TraceTable table = trace_table(rounded);
  ProgramPoint point = start_;
  ProgramPoint best;
  double best_distance = 2e-9;
  double rounding = rounded ? 0.01 * unit_cost_ : 0;
  std::vector<double> dx;
  std::vector<double> dy;
  for (int iteration = 0, idle = 0; iteration < (rounded ? 500 : 15) && idle < 8; ++iteration) {
    ProgramPoint trial = point;
    const double distance = distance_from_optimum(trial);
    idle += best.x.empty() ? 0 : 1;
    if (distance < best_distance) {
      idle = distance < best_distance / 2 ? 0 : idle;
      best_distance = distance;
      best = trial;
    }
    const double error = linearise(point, rounding);
    if (trace != nullptr) table.rows.push_back(trace_row(iteration, point, error));
    if (distance <= 1e-11 || !(error < 1e12) || !system_.factor(damping_, point.y)) break;
    system_.solve(push_, at_.residual, dx, dy);

    double share = 1;
    double reached = 0;
    for (;; share /= 2) {
      for (std::size_t j = 0; j < dx.size(); ++j) trial.x[j] = point.x[j] + share * dx[j];
      for (std::size_t r = 0; r < dy.size(); ++r) trial.y[r] = point.y[r] + share * dy[r];
      reached = linearise(trial, rounding);
      if (!rounded || reached < (1 - 0.1 * share) * error || share < 1e-9) break;
    }
    point = std::move(trial);
    // Sharpen the corners once the point is about as near to the rounded answer as that is to the true one.
    if (reached * unit_cost_ < 0.1 * rounding) rounding *= share == 1 ? 0.1 : 0.5;
  }
  if (trace != nullptr) trace->push_back(std::move(table));
  if (best.x.empty()) return {};
  best.outcome = Outcome::solved;
  at_.certify(best);
  return best;
}

TraceTable NewtonRaphson::trace_table(bool rounded) const {
  TraceTable table{
      rounded ? "Newton-Raphson with rounded limits" : "Newton-Raphson",
      {"iteration", "objective", "residual", problem_.periods() == 1 ? "lambda" : "lambda: period 1"}};
  for (const Limit& limit : problem_.limits) table.columns.push_back("price: " + limit.name);
  for (std::size_t i = 0; traces_outputs() && i < problem_.units(); ++i) {
    if (problem_.on(0, i) != 0) table.columns.push_back(problem_.generators[i].name);
  }
  return table;
}

std::vector<double> NewtonRaphson::trace_row(int iteration, const ProgramPoint& point, double error) const {
  std::vector<double> row = {static_cast<double>(iteration), at_.objective, std::sqrt(error),
                             point.y[transcription_.balance_row(0)]};
  for (std::size_t k = 0; k < problem_.limits.size(); ++k)
    row.push_back(0 - point.y[transcription_.limit_row(k)]);
  for (std::size_t i = 0; traces_outputs() && i < problem_.units(); ++i) {
    if (problem_.on(0, i) != 0) row.push_back(point.x[transcription_.output(0, i)]);
  }
  return row;
}

}  // namespace

Solution solve_newton(const Problem& problem, const Settings& settings) {
  if (!fits_one_program(problem)) return too_large_for_one_program();
  const Transcription transcription(problem, {});
  NewtonRaphson newton(problem, transcription);
  for (const bool rounded : {false, true}) {
    const ProgramPoint point = newton.run(rounded, settings.trace);
    if (point.outcome == Outcome::solved) return transcription.solution(point);
  }
  return {.failure = "Newton-Raphson did not converge; the exact method does not rely on a good start"};
}

}  // namespace ecodispatch
