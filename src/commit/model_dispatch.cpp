#include "commit/model_dispatch.hpp"

#include "dispatch/program/transcription.hpp"

#include <cmath>
#include <string_view>

#include "commit/methods.hpp"
#include "lp/highs.hpp"

namespace ecodispatch {
namespace {

/// The prices are those of the same change in every scenario.
void read_prices(const Formulation& model, const LpAnswer& answer, Solution& solution) {
  const Problem& own = model.problem();
  const double unit = model.objective_unit();
  for (const Column column : model.more_demand())
    solution.lambda.emplace_back(answer.reduced_costs[column] * unit);
  solution.limit_prices.resize(own.rows_of(RowKind::cap).size());
  if (own.network) solution.congestion = Grid<double>(own.periods(), own.network->place_count(), 0);
  for (std::size_t r = 0; r < answer.duals.size(); ++r) {
    const Label& label = model.program().row_labels[r];
    const double price = answer.duals[r] * unit;
    if (price == 0) continue;
    const Problem& problem = label.scenario == Label::none ? own : own.scenarios[label.scenario].problem;
    if (label.item == Label::none) continue;
    if (label.kind != std::string_view(names_of(RowKind::line).exported)) {
      const CouplingRow& row = problem.rows[label.item];
      if (row.kind == RowKind::cap)
        solution.limit_prices[&row - problem.limits().data()] -= price / model.own().unit_of(row);
      add_price(solution.row_prices, row, own.periods(), price / model.own().unit_of(row));
      continue;
    }
    add_price(solution.row_prices, {.kind = RowKind::line, .period = label.period, .item = label.item},
              own.periods(), price);
    const std::vector<double> by_bus = problem.network->sensitivities(label.period, label.item);
    for (std::size_t bus = 0; bus < by_bus.size(); ++bus)
      solution.congestion(label.period, bus) += price * by_bus[bus];
  }
}

/// The cuts let the losses lie above the true ones, where a surplus is of use. This holds them at those of
/// the last outputs until they settle. False if they do not.
bool settle_losses(Formulation& model, LpAnswer& answer, double tolerance) {
  for (int round = 0; round < 100 && answer.status == LpAnswer::Status::optimal; ++round) {
    const bool is_settled = model.hold_losses(answer.x) <= 5 * power_slack(0);
    if (!model.refine(answer.x, tolerance) && is_settled) return true;
    answer = solve_lp(model.program());
  }
  return false;
}

}  // namespace

Expression choices_of(const LinearProgram& program, std::span<const double> x) {
  Expression choices;
  for (std::size_t j = 0; j < program.columns(); ++j) {
    if (program.integrality[j] != 0) choices.push_back({static_cast<Column>(j), std::round(x[j]) + 0.0});
  }
  return choices;
}

// On a copy, since only the last few cuts are worth keeping.
Candidate dispatch_in_model(Formulation& model, const Expression& choices, Deadline& deadline) {
  constexpr double tolerance = 1e-10;
  constexpr int most_rounds = 2000;
  Formulation fixed = model;
  LinearProgram& program = fixed.program();
  for (const auto& [column, value] : choices)
    program.column_low[column] = program.column_high[column] = value;
  LpRelaxation relaxation(program, 1e-9);
  LpAnswer answer;
  bool converged = false;
  for (int round = 0; round < most_rounds && !converged; ++round) {
    answer = deadline.may_finish() ? relaxation.solve([&] { return deadline.may_finish(); }) : LpAnswer{};
    if (answer.status != LpAnswer::Status::optimal) break;
    converged = !fixed.refine(answer.x, 1e-4) && !fixed.refine(answer.x, tolerance);
  }
  const bool is_infeasible = answer.status == LpAnswer::Status::infeasible;
  for (std::size_t row = model.program().rows(); row < answer.duals.size(); ++row) {
    const Expression terms = program.terms_of(row);
    const bool has_new_column = !terms.empty() && terms.back().column >= std::ssize(model.program().cost);
    if ((is_infeasible || answer.duals[row] != 0) && !has_new_column)
      model.program().add_row(program.row_labels[row], program.row_low[row], terms, program.row_high[row]);
  }

  Candidate candidate{.bound = is_infeasible ? unlimited : answer.bound * model.objective_unit()};
  if (!converged || (model.problem().losses && !settle_losses(fixed, answer, tolerance))) return candidate;
  Schedule schedule = fixed.schedule(answer.x);

  settle_storage(model.problem(), schedule.power);
  candidate.on = std::move(schedule.on);
  candidate.objective = answer.objective * model.objective_unit();
  candidate.dispatch = {.outcome = Outcome::solved,
                        .power = std::move(schedule.power),
                        .bound = candidate.bound,
                        .scenarios = std::move(schedule.scenarios)};
  read_prices(fixed, answer, candidate.dispatch);
  return candidate;
}

std::vector<Grid<double>> find_redispatches(const Problem& problem, const Commitment& on,
                                            const Grid<double>& power) {
  const Formulation model(problem, single_units(problem), {.first_tolerance = 1}, Security::by_cuts);
  return model.schedule(model.point_of(on, power)).scenarios;
}

}  // namespace ecodispatch
