#pragma once

#include <map>
#include <optional>
#include <string>

#include "commit/search.hpp"
#include "dispatch/infeasible/explain.hpp"
#include "milp/formulation.hpp"

// The commitment methods. Each improves a Search until it is settled, the time is up, or the method is done.
namespace ecodispatch {

/// Why a method that goes from period to period cannot take a problem of this size, if it cannot.
[[nodiscard]] std::optional<std::string> too_long_for_stages(const Problem& problem);
/// Why the exact dynamic program cannot take this problem, if it cannot.
[[nodiscard]] std::optional<std::string> dp_refusal(const Problem& problem);
/// About how many single-period dispatches of a small fleet the exact dynamic program is worth.
[[nodiscard]] double dp_effort(const Problem& problem);
/// Gives up on the proof after `most_states` states.
void commit_by_dp(Search& search, std::size_t most_states);

/// Whether nothing ties one period to the next, so that each can be committed alone.
[[nodiscard]] bool periods_are_independent(const Problem& problem);

struct SinglePeriods {
  std::optional<Schedule> schedule;
  std::size_t failed_period;  ///< Without a schedule.
  bool is_exact;              ///< Whether the schedule is proved the best, or its absence proved.
};

/// Empty if it gives up.
[[nodiscard]] std::optional<SinglePeriods> commit_single_periods(const Problem& problem);

/// The textbook's forward dynamic program, which keeps one path per combination of units, at most `paths` per
/// period.
struct TextbookSettings {
  bool priority_list =
      false;  ///< Only the combinations of the first so many units in order of full-load cost.
  std::size_t paths = 1;
};

/// Empty if every path comes to a dead end. Leaves out limits that span several periods.
[[nodiscard]] std::optional<Commitment> textbook_commitment(const Problem& problem,
                                                            const TextbookSettings& settings,
                                                            Deadline& deadline);

/// The best prices of the Lagrangian dual, which are the convex-hull prices.
struct HullPrices {
  std::vector<double> energy;
  Grid<double> congestion;
  std::vector<double> reserve;  ///< What spinning reserve earns from all rows.
  NamedSeries services{};
  RowPrices islands{};
  std::vector<double> caps{};
  double dual;
  std::vector<double> uplift;  ///< By unit.
};

/// In unit-periods. Beyond, the MILP's first bound alone can take minutes.
inline constexpr std::size_t largest_for_milp = 2000;

struct LagrangeOptions {
  bool falls_back = true;      ///< On the MILP, for the gap that the tree leaves.
  std::size_t patience = 200;  ///< The nodes from which on the tree may find that it has stalled.
};

struct LagrangeRun {
  bool needed_milp = false;
  /// Empty without a schedule, or if the time ran out before the dual was solved.
  std::optional<HullPrices> hull{};
};

[[nodiscard]] std::optional<std::string> lagrange_refusal(const Problem& problem);
LagrangeRun commit_by_lagrange(Search& search, const LagrangeOptions& options = {});
/// Rough prices and a short dive, for some schedule soon.
void commit_roughly_by_lagrange(Search& search);

/// The part of a problem that is left to search.
struct Restriction {
  std::vector<Decisions> fixed{};    ///< The commitment by unit, the same for identical ones; or empty.
  double bound_outside = unlimited;  ///< On the schedules that break a fixing.
};

void commit_by_milp(Search& search, Security security = Security::stated,
                    const Restriction& restriction = {});

/// By scenario: for a security scenario, the outputs that miss its rules least.
[[nodiscard]] std::vector<Grid<double>> find_redispatches(const Problem& problem, const Commitment& on,
                                                          const Grid<double>& power);

/// The causes of infeasibility that need no search: a unit with no way through, or a period out of reach.
[[nodiscard]] Findings screen_commitment(const Problem& problem);
/// Why a problem that is proved infeasible is so. May be empty, if the time runs out.
[[nodiscard]] Findings explain_commitment(const Problem& problem, Deadline& deadline, int threads);

}  // namespace ecodispatch
