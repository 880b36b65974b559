// A limit enters the conditions as x = clamp(x - g / c), where g is the Lagrangian's slope: either g is 0, or
// x is at the limit that g pushes it to. Full Newton steps on that are the textbook's method. They can cycle,
// above all on linear curves; the conditions are then solved with barriers at the limits, by the
// interior-point method.
#include <algorithm>
#include <cmath>

#include "dispatch/methods.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/newton_system.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

constexpr int most_steps = 30;

class NewtonRaphson {
 public:
  NewtonRaphson(const Problem& problem, const Transcription& transcription);
  ProgramPoint run(std::vector<TraceTable>* trace);

 private:
  /// Evaluates the conditions at a point, sets the next step's equations, and returns the squared error.
  double linearise(const ProgramPoint& point);
  /// The larger of the relative gap and infeasibility, once `point` is moved within its limits.
  double distance_from_optimum(ProgramPoint& point);
  [[nodiscard]] TraceTable trace_table() const;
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
      slopes += problem.resources[i].slope_at(start_.x[transcription.output(t, i)]);
      ++running;
    }
    start_.y[transcription.balance_row(t)] = slopes / std::max(running, 1.0);
  }
  damping_.assign(count, unlimited);
  push_.assign(count, 0);
}

double NewtonRaphson::linearise(const ProgramPoint& point) {
  at_.evaluate(point.x, point.y);
  double error = 0;
  std::vector<bool> held(point.x.size(), true);
  for (std::size_t j = 0; j < point.x.size(); ++j) {
    if (stiffness_[j] == 0) continue;
    const double pulled = point.x[j] - at_.gradient[j] / stiffness_[j];
    const double target =
        std::clamp(pulled, program_.variables[j].range.low, program_.variables[j].range.high);
    held[j] = target != pulled;
    push_[j] = target - point.x[j];
    error += stiffness_[j] * push_[j] * push_[j] / unit_cost_;
  }
  // A row whose variables are all held leaves its multiplier undetermined, so they get a little give.
  std::vector<double> give(point.x.size(), 1e-14);
  for (std::size_t r = 0; r < program_.rows(); ++r) {
    const auto row = program_.row(r);
    const double missed = std::abs(at_.residual[r]) / program_.row_scales[r];
    error += static_cast<double>(row.size()) * missed * missed;
    if (!std::ranges::all_of(row, [&](const Program::Term& term) { return held[term.variable]; })) continue;
    for (const Program::Term& term : row) give[term.variable] = 0.1;
  }
  for (std::size_t j = 0; j < point.x.size(); ++j) {
    if (stiffness_[j] == 0) continue;
    damping_[j] = stiffness_[j] * (held[j] ? 1 / give[j] : 1e-10);
    push_[j] *= held[j] ? damping_[j] : stiffness_[j];
  }
  return error;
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

ProgramPoint NewtonRaphson::run(std::vector<TraceTable>* trace) {
  TraceTable table = trace_table();
  ProgramPoint point = start_;
  ProgramPoint answer;
  std::vector<double> dx;
  std::vector<double> dy;
  std::array<double, 3> recent{};
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    answer = point;
    if (distance_from_optimum(answer) <= 1e-11) answer.outcome = Outcome::solved;
    const double error = linearise(point);
    if (trace != nullptr) table.rows.push_back(trace_row(iteration, point, error));
    if (answer.outcome == Outcome::solved || !system_.factor(damping_, point.y)) break;
    system_.solve(push_, at_.residual, dx, dy);

    // The full step, unless it does worse than the last few points; then the first half of it that does not.
    recent.at(iteration % recent.size()) = error;
    const ProgramPoint from = point;
    double share = 1;
    for (; share > 1e-3; share /= 2) {
      for (std::size_t j = 0; j < dx.size(); ++j) point.x[j] = from.x[j] + share * dx[j];
      for (std::size_t r = 0; r < dy.size(); ++r) point.y[r] = from.y[r] + share * dy[r];
      if (linearise(point) < std::ranges::max(recent)) break;
    }
    if (share <= 1e-3) break;
  }
  if (trace != nullptr) trace->push_back(std::move(table));
  if (answer.outcome == Outcome::solved) at_.certify(answer);
  return answer;
}

TraceTable NewtonRaphson::trace_table() const {
  TraceTable table{
      "Newton-Raphson",
      {"iteration", "objective", "residual", problem_.periods() == 1 ? "lambda" : "lambda: period 1"}};
  for (const CouplingRow& cap : problem_.limits()) table.columns.push_back("price: " + cap.subject);
  for (std::size_t i = 0; traces_outputs() && i < problem_.units(); ++i) {
    if (problem_.on(0, i) != 0) table.columns.push_back(problem_.resources[i].name);
  }
  return table;
}

std::vector<double> NewtonRaphson::trace_row(int iteration, const ProgramPoint& point, double error) const {
  std::vector<double> row = {static_cast<double>(iteration), at_.objective, std::sqrt(error),
                             point.y[transcription_.balance_row(0)]};
  const std::vector<double> duals = transcription_.duals(point);
  for (const CouplingRow& cap : problem_.limits())
    row.push_back(0 - duals[problem_.periods() + (&cap - problem_.rows.data())]);
  for (std::size_t i = 0; traces_outputs() && i < problem_.units(); ++i) {
    if (problem_.on(0, i) != 0) row.push_back(point.x[transcription_.output(0, i)]);
  }
  return row;
}

}  // namespace

Solution solve_newton(const Problem& problem, const Settings& settings) {
  if (!fits_one_program(problem)) return too_large_for_one_program();
  Scope scope;
  return solve_with_lines(problem, scope, [&](const Transcription& stated) {
    const ProgramPoint point = NewtonRaphson(problem, stated).run(settings.trace);
    return point.outcome == Outcome::solved ? point : solve_interior(stated.program(), settings);
  });
}

}  // namespace ecodispatch
