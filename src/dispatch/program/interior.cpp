#include "dispatch/program/interior.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/program/newton_system.hpp"

namespace ecodispatch {
namespace {

constexpr double target_error = 1e-12;
constexpr double accepted_infeasibility = 2e-10;
constexpr double accepted_gap = 1e-6;  // The caller reports the true gap.

/// One side of a variable's range: the distance to it and its multiplier, both kept above 0.
struct Side {
  double distance = 1;
  double price = 0;
  double distance_step = 0;
  double price_step = 0;
};

class InteriorPoint {
 public:
  /// A cautious run stays nearer the central path and leaves the corrector out.
  InteriorPoint(const Program& program, bool cautious);
  ProgramPoint run(const Settings& settings, TraceTable* trace);

 private:
  [[nodiscard]] bool factor();
  double find_direction(double target, double corrector);
  [[nodiscard]] bool predict(double infeasibility);
  [[nodiscard]] double longest_step() const;
  [[nodiscard]] double mean_product(double step) const;
  void move(double step);
  void correct_and_move();
  void finish(ProgramPoint& best);

  const Program& program_;
  bool cautious_;
  Lagrangian at_;
  NewtonSystem system_;
  std::vector<std::size_t> moving_;
  std::vector<Side> sides_;  ///< The lower and the upper side of each moving variable.
  std::vector<double> x_, y_, dx_, dy_, work_;
  double first_product_ = 0;
  double proximal_ = 1e-10;  ///< Holds back steps along ties, where the normal equations lose their digits.
  double cost_span_ = 0;
  double ceiling_ = 0;
};

InteriorPoint::InteriorPoint(const Program& program, bool cautious)
    : program_(program),
      cautious_(cautious),
      at_(program),
      system_(at_),
      y_(program.rows()),
      ceiling_(program.constant) {
  for (const auto& [range, cost, curve] : program.variables) {
    if (range.low < range.high) moving_.push_back(x_.size());
    x_.push_back((range.low + range.high) / 2);
    ceiling_ += std::max(cost * range.low, cost * range.high);
    if (curve != nullptr) ceiling_ += std::max(curve->value(range.low), curve->value(range.high));
  }
  at_.evaluate(x_, y_);
  for (const std::size_t j : moving_) {
    const double half = x_[j] - program.variables[j].range.low;
    cost_span_ += half * (std::abs(at_.gradient[j]) + half * at_.curvature[j]);
  }
  if (cost_span_ == 0) cost_span_ = 1;
  first_product_ = cost_span_ / static_cast<double>(std::max<std::size_t>(moving_.size(), 1));
  for (const std::size_t j : moving_) {
    const double half = x_[j] - program.variables[j].range.low;
    sides_.push_back({half, std::max(at_.gradient[j], 0.0) + first_product_ / half});
    sides_.push_back({half, std::max(-at_.gradient[j], 0.0) + first_product_ / half});
  }
}

bool InteriorPoint::factor() {
  work_.assign(x_.size(), unlimited);
  for (std::size_t k = 0; k < moving_.size(); ++k) {
    const Side& low = sides_[2 * k];
    const Side& high = sides_[2 * k + 1];

    work_[moving_[k]] = low.price / low.distance + high.price / high.distance +
                        proximal_ * first_product_ / std::pow(low.distance + high.distance, 2);
  }
  return system_.factor(work_, y_);
}

/// Aims every distance * price at `target`. `corrector` weighs the second-order term of the direction before.
double InteriorPoint::find_direction(double target, double corrector) {
  work_.assign(x_.size(), 0);
  for (Side& side : sides_)
    side.price_step = (target - corrector * side.distance_step * side.price_step) / side.distance;
  for (std::size_t k = 0; k < moving_.size(); ++k) {
    work_[moving_[k]] = sides_[2 * k].price_step - sides_[2 * k + 1].price_step - at_.gradient[moving_[k]];
  }
  const double error = system_.solve(work_, at_.residual, dx_, dy_);
  for (std::size_t s = 0; s < sides_.size(); ++s) {
    Side& side = sides_[s];
    side.distance_step = s % 2 == 0 ? dx_[moving_[s / 2]] : -dx_[moving_[s / 2]];
    side.price_step -= side.price * (1 + side.distance_step / side.distance);
  }
  return error;
}

/// Factors and finds the direction to the optimum, with more of the proximal term if that is inexact.
bool InteriorPoint::predict(double infeasibility) {
  for (;; proximal_ *= 30) {
    const bool factored = factor();
    const bool exact = factored && find_direction(0, 0) <= std::max(0.01 * infeasibility, 1e-13);
    if (exact || proximal_ > 1e-2) return factored;
  }
}

double InteriorPoint::longest_step() const {
  double shrink = 1e-3;
  for (const Side& side : sides_) {
    shrink = std::max({shrink, -side.distance_step / side.distance, -side.price_step / side.price});
  }
  return 1 / shrink;
}

double InteriorPoint::mean_product(double step) const {
  double sum = 0;
  for (const Side& side : sides_)
    sum += (side.distance + step * side.distance_step) * (side.price + step * side.price_step);
  return sum / static_cast<double>(sides_.size());
}

void InteriorPoint::move(double step) {
  for (const std::size_t j : moving_) x_[j] += step * dx_[j];
  for (std::size_t r = 0; r < y_.size(); ++r) y_[r] += step * dy_[r];
  for (Side& side : sides_) {
    side.distance += step * side.distance_step;
    side.price += step * side.price_step;
  }
}

void InteriorPoint::correct_and_move() {
  const double product = mean_product(0);
  if (cautious_) {
    find_direction(0.25 * product, 0);
  } else {
    const double predicted = std::min(longest_step(), 1.0);
    const double centring = std::clamp(std::pow(mean_product(predicted) / product, 3), 1e-3, 1.0);
    find_direction(centring * product, predicted < 0.2 ? predicted : 1);
  }
  move(std::min((cautious_ ? 0.9 : 0.995) * longest_step(), 1.0));
}

void InteriorPoint::finish(ProgramPoint& best) {
  at_.certify(best);
  for (const std::size_t j : moving_) {
    const auto [low, high] = program_.variables[j].range;
    const double snap = 1e-11 * std::min(high - low, 100.0);
    if (best.x[j] - low < snap) best.x[j] = low;
    if (high - best.x[j] < snap) best.x[j] = high;
  }
}

ProgramPoint InteriorPoint::run(const Settings& settings, TraceTable* trace) {
  ProgramPoint best;
  double best_error = unlimited;
  for (int iteration = 1, idle = 0; iteration <= (cautious_ ? 400 : 150) && !settings.is_stopped();
       ++iteration) {
    at_.evaluate(x_, y_);
    const double bound = at_.tangent_bound(x_, y_);
    const double infeasibility = at_.infeasibility();
    const double gap = std::abs(at_.objective - bound) / std::max(std::abs(at_.objective), 1e-5 * cost_span_);
    if (trace != nullptr)
      trace->rows.push_back({static_cast<double>(iteration), at_.objective, bound, infeasibility});
    if (!std::isfinite(gap + infeasibility)) break;
    const double error = std::max(gap, 10 * infeasibility);
    idle = error < 0.9 * best_error ? 0 : idle + 1;
    if (error < best_error && infeasibility <= accepted_infeasibility && gap <= accepted_gap) {
      best = {.outcome = Outcome::solved, .x = x_, .y = y_, .gap = gap};
      best_error = error;
    }
    if (error <= target_error || idle > (best_error < 1e-9 ? 2 : 12)) break;
    if (best.outcome != Outcome::solved && bound > ceiling_ + cost_span_) {
      ProgramPoint proof{Outcome::impossible, x_, y_};
      at_.certify(proof);
      if (proof.bound > ceiling_ + cost_span_ / 2) return proof;
      at_.evaluate(x_, y_);
    }
    if (moving_.empty() || !predict(infeasibility)) break;

    correct_and_move();
  }
  if (best.outcome == Outcome::solved) finish(best);
  return best;
}

}  // namespace

ProgramPoint solve_interior(const Program& program, const Settings& settings) {
  std::vector<TraceTable>* trace = settings.trace;
  ProgramPoint point;
  for (const bool cautious : {false, true}) {
    TraceTable table{"Interior point", {"iteration", "objective", "bound", "infeasibility"}};
    point = InteriorPoint(program, cautious).run(settings, trace != nullptr ? &table : nullptr);
    if (trace != nullptr) trace->push_back(std::move(table));
    if (point.outcome != Outcome::failed) break;
  }
  return point;
}

}  // namespace ecodispatch
