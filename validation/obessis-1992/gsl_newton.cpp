// A second opinion that shares no code with the library's solvers. Eq. 4.17 is solved for each output in
// closed form, within its limits. That leaves eqs. 4.15 and 4.16 in one lambda per hour and one mu per cap.
#include <gsl/gsl_errno.h>
#include <gsl/gsl_multiroots.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "obessis-1992/thesis.hpp"

namespace ecodispatch::validation {
namespace {

/// a + b P + d P^3
struct ReducedCubic {
  double a = 0;
  double b = 0;
  double d = 0;

  void add(const Curve& curve, double weight) {
    a += weight * curve.polynomial[0];
    b += weight * curve.polynomial[1];
    d += weight * curve.polynomial[3];
  }
  [[nodiscard]] double at(double power) const { return a + b * power + d * power * power * power; }
};

class Conditions {
 public:
  explicit Conditions(const Case& system) : system_(system), costs_(system.units.size()) {
    for (std::size_t i = 0; i < costs_.size(); ++i) {
      const Unit& unit = system.units[i];
      costs_[i].add(unit.fuel, unit.fuel_price);
      std::vector<ReducedCubic>& capped = emissions_.emplace_back();
      for (const Cap& cap : system.caps) {
        const double counts = cap.units.empty() || std::ranges::count(cap.units, unit.name) > 0 ? 1 : 0;
        capped.emplace_back().add(unit.emissions.at(cap.pollutant).curve, counts);
        capped.back().add(unit.fuel, counts * unit.emissions.at(cap.pollutant).per_fuel);
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return system_.periods() + system_.caps.size(); }

  /// Sets the residuals, and returns the cost.
  double evaluate(const gsl_vector* unknowns, gsl_vector* residuals) const {
    const std::size_t hours = system_.periods();
    for (std::size_t k = 0; k < size(); ++k)
      gsl_vector_set(residuals, k, k < hours ? -system_.load.demand[k] : -system_.caps[k - hours].amount);
    double cost = 0;
    for (std::size_t i = 0; i < costs_.size(); ++i) {
      ReducedCubic priced = costs_[i];
      for (std::size_t k = hours; k < size(); ++k) {
        priced.b += gsl_vector_get(unknowns, k) * emissions_[i][k - hours].b;
        priced.d += gsl_vector_get(unknowns, k) * emissions_[i][k - hours].d;
      }
      for (std::size_t t = 0; t < hours; ++t) {
        if (system_.status(t, i) == 0) continue;
        const double free =
            std::sqrt(std::max(0.0, (gsl_vector_get(unknowns, t) - priced.b) / (3 * priced.d)));
        const double power = std::clamp(free, system_.units[i].pmin, system_.units[i].pmax);
        cost += costs_[i].at(power);
        *gsl_vector_ptr(residuals, t) += power;
        for (std::size_t k = hours; k < size(); ++k)
          *gsl_vector_ptr(residuals, k) += emissions_[i][k - hours].at(power);
      }
    }
    return cost;
  }

  /// Newton's method needs a unit off its limits in every hour, so each step starts from balanced hours.
  void balance_by_bisection(gsl_vector* unknowns, gsl_vector* residuals) const {
    constexpr double highest_lambda = 64;
    for (std::size_t t = 0; t < system_.periods(); ++t) gsl_vector_set(unknowns, t, highest_lambda / 2);
    for (int halving = 2; halving < 40; ++halving) {
      evaluate(unknowns, residuals);
      for (std::size_t t = 0; t < system_.periods(); ++t) {
        *gsl_vector_ptr(unknowns, t) -=
            std::copysign(std::ldexp(highest_lambda, -halving), gsl_vector_get(residuals, t));
      }
    }
  }

 private:
  const Case& system_;
  std::vector<ReducedCubic> costs_;
  std::vector<std::vector<ReducedCubic>> emissions_;  ///< By unit and cap.
};

int residuals_for_gsl(const gsl_vector* unknowns, void* conditions, gsl_vector* residuals) {
  static_cast<const Conditions*>(conditions)->evaluate(unknowns, residuals);
  return GSL_SUCCESS;
}

}  // namespace

double gsl_least_cost(const Case& system) {
  gsl_set_error_handler_off();
  Conditions conditions(system);
  using GslVector = std::unique_ptr<gsl_vector, decltype(&gsl_vector_free)>;
  const GslVector unknowns(gsl_vector_calloc(conditions.size()), gsl_vector_free);
  const GslVector residuals(gsl_vector_calloc(conditions.size()), gsl_vector_free);
  const std::unique_ptr<gsl_multiroot_fsolver, decltype(&gsl_multiroot_fsolver_free)> solver(
      gsl_multiroot_fsolver_alloc(gsl_multiroot_fsolver_dnewton, conditions.size()),
      gsl_multiroot_fsolver_free);
  gsl_multiroot_function function{residuals_for_gsl, conditions.size(), &conditions};
  for (std::size_t k = system.periods(); k < conditions.size(); ++k) gsl_vector_set(unknowns.get(), k, 1);

  for (int iteration = 0; iteration < 50; ++iteration) {
    conditions.balance_by_bisection(unknowns.get(), residuals.get());
    gsl_multiroot_fsolver_set(solver.get(), &function, unknowns.get());
    if (gsl_multiroot_fsolver_iterate(solver.get()) != GSL_SUCCESS) break;
    gsl_vector_memcpy(unknowns.get(), solver->x);
    if (gsl_multiroot_test_residual(solver->f, 1e-7) == GSL_SUCCESS)
      return conditions.evaluate(unknowns.get(), residuals.get());
  }
  return NAN;
}

}  // namespace ecodispatch::validation
