#pragma once

#include "ecodispatch/air/dispersion.hpp"
#include "ecodispatch/check/check.hpp"

// The families of rules. Each test is written as !(value <= limit), so that a NaN breaks the rule.
namespace ecodispatch::checker {

using Violations = std::vector<Violation>;

/// Empties a series of shortfalls that has nothing beyond rounding.
inline void clear_if_negligible(std::vector<double>& amounts, double tolerance) {
  if (std::ranges::all_of(amounts, [&](double amount) { return amount <= tolerance; })) amounts.clear();
}

/// min_up, min_down, must_run, outage, forced_status and start_time.
void check_times(const Case& system, const Commitment& on, std::size_t unit, Violations& found);

/// pmin, pmax, trajectory, ramps, and the start and stop limits.
void check_output(const Case& system, const Schedule& schedule, std::size_t unit, double tolerance,
                  Violations& found);

[[nodiscard]] inline double start_limit_in(const Unit& unit, std::size_t period) {
  return period == 0 ? unit.period_1_start_limit.value_or(unit.start_limit) : unit.start_limit;
}

struct StorageAudit {
  std::vector<double> stored{};  ///< MWh at the end of each period.
  double cost = 0;
};

/// storage, min_energy, max_energy, final_energy, cyclic, charging and spill.
StorageAudit check_storage(const Case& system, const Schedule& schedule, std::size_t unit, double tolerance,
                           Violations& found);

[[nodiscard]] Totals unit_totals(const Case& system, const Schedule& schedule, std::size_t unit,
                                 const Tolerances& tolerances);

inline constexpr std::array reserve_rules = {"reserve", "regulation_up", "regulation_down",
                                             "operating_reserve"};

/// MW
struct PeriodAudit {
  double losses = 0;
  double spare = 0;  ///< Only where there is a reserve of any kind.
  double allowed_shortfall = 0;
  std::array<double, 4> required{};  ///< In the order of reserve_rules.
  std::array<double, 4> missing{};   ///< Likewise, where that has a price.
};

/// Within its ramps, or with no tie to the periods around.
enum class Deliverable { ramped, pmax };

/// The most that a unit could give in a period, given what it gave before.
[[nodiscard]] double most_output(const Case& system, const Schedule& schedule, std::size_t t,
                                 std::size_t index, Deliverable deliverable);

/// balance, reserve and the services.
PeriodAudit check_period(const Case& system, const Schedule& schedule, std::size_t period,
                         const Tolerances& tolerances, Violations& found,
                         Deliverable deliverable = Deliverable::ramped);

/// The regulation up and down that is held, and the quick starts.
[[nodiscard]] std::array<double, 3> services_held(const Case& system, const Schedule& schedule,
                                                  std::size_t period);

/// A security scenario: the rules of each period alone, and redispatch from the outputs `planned`.
[[nodiscard]] Violations check_redispatch(const Case& system, const Schedule& schedule,
                                          const Schedule& planned, double minutes,
                                          const Tolerances& tolerances);

/// cap. Returns the emissions that count toward each of all_caps().
std::vector<double> check_caps(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                               int threads, Violations& found);

/// The pollutant of the case's air, by period and unit with a stack.
[[nodiscard]] Grid<double> stack_emissions(const Case& system, const Schedule& schedule, double tolerance);

/// air.
AirQuality check_air(const Case& system, const Schedule& schedule, const PuffWeights& weights,
                     const Tolerances& tolerances, Violations& found);

/// line, contingency, interface and island. Sets the flows and overloads, and adds to the cost of shortfalls.
void check_lines(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                 Violations& found, Audit& audit, int threads = 1);

/// link and unserved. Adds their costs.
void check_links_and_loads(const Case& system, const Schedule& schedule, double tolerance, Violations& found,
                           Audit& audit);

/// reserve_product, award and award_energy, once the audit has what is stored. Adds to its reserves and to
/// the cost of shortfalls.
void check_products(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                    Violations& found, Audit& audit);

}  // namespace ecodispatch::checker
