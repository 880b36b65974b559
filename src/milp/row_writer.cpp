#include "milp/row_writer.hpp"

#include "milp/secure_lines.hpp"

namespace ecodispatch {
namespace {

/// A balance costs more to miss, so that a line or a reserve takes the blame that is its own.
constexpr double balance_weight = 10;

const char* slack_name(const CouplingRow& row) {
  return row.kind == RowKind::air ? "overair" : row.kind == RowKind::cap ? "overcap" : "missed";
}

/// Adds a column for each bound that may be passed.
void add_slacks(LinearProgram& program, Label label, Interval bounds, double price, Expression& sum) {
  if (bounds.low > -unlimited) sum.push_back({program.add_column(label, 0, unlimited, price), 1});
  if (bounds.high < unlimited) sum.push_back({program.add_column(label, 0, unlimited, price), -1});
}

}  // namespace

void RowWriter::add_balance(LinearProgram& program, std::size_t t, Expression others, const Amount& amount) {
  balance_ = std::move(others);
  if (!relaxation_.states(RowKind::balance, t)) return;
  const double requirement = problem_->requirement(t);
  if (relaxation_.may_miss(RowKind::balance, t)) {
    add_slacks(program, {"missed", Label::none, t, scenario_}, {},
               balance_weight * relaxation_.balance_factor * relaxation_.miss_price, balance_);
    for (const LinearTerm& slack : std::span(balance_).last(2)) missed_.push_back({slack.column, 1});
  }
  for (std::size_t i = 0; i < problem_->units(); ++i)
    amount(balance_, Quantity::power, t, i, problem_->resources[i].yield);
  program.add_row({names_of(RowKind::balance).exported, Label::none, t, scenario_}, requirement, balance_,
                  requirement);
}

void RowWriter::let_miss(LinearProgram& program, const CouplingRow& row, Label label, double price,
                         double unit, Expression& sum) {
  const std::size_t stated = sum.size();
  if (row.kind == RowKind::line && problem_->network->outages) {
    const auto [overload, is_new] = overloads_.try_emplace(overload_key(*problem_->network, row));
    if (is_new) overload->second = program.add_column(label, 0, unlimited, price);
    sum.push_back({overload->second, row.bounds.high < unlimited ? -1.0 : 1.0});
    if (!is_new) return;
  } else {
    add_slacks(program, label, row.bounds, price, sum);
  }
  for (std::size_t k = stated; row.is_hard() && k < sum.size(); ++k) missed_.push_back({sum[k].column, unit});
}

void RowWriter::write(LinearProgram& program, const CouplingRow& row, std::size_t item, const Amount& amount,
                      double unit) {
  if (!relaxation_.states(row.kind, row.period)) return;
  Expression sum;
  for (const Term& term : row.terms) {
    for (std::size_t t = term.begin; t < term.end; ++t) {
      term.for_each_member(problem_->units(), [&](std::size_t i, double weight) {
        if (weight != 0) amount(sum, term.quantity, t, i, weight / unit);
      });
    }
  }
  Interval bounds{row.bounds.low / unit, row.bounds.high / unit};
  // With the balance added, a reserve is capacity against load: the knapsack that solvers' cuts work on best.
  if (row.counts(Quantity::spinning)) {
    add_to(sum, balance_);
    bounds.low += problem_->requirement(row.period);
  }
  Label label{slack_name(row), Label::none, row.period, scenario_, item};
  if (const double price = relaxation_.price_of(row); price < unlimited)
    let_miss(program, row, label,
             price * unit * (row.is_hard() ? 1 : problem_->probability) / program.cost_unit, unit, sum);
  label.kind = row.kind == RowKind::air && !row.is_hard() ? "pricedair" : names_of(row.kind).exported;
  program.add_row(label, bounds.low, std::move(sum), bounds.high);
}

void RowWriter::add_row(LinearProgram& program, const CouplingRow& row, const Amount& amount, double unit) {
  write(program, row, &row - problem_->rows.data(), amount, unit);
}

void RowWriter::add_all_lines(LinearProgram& program, std::size_t t, const Amount& amount) {
  std::size_t k = lines_.size();
  const bool is_secure = problem_->network && problem_->network->outages;
  if (is_secure) add_secure_lines(program, *problem_, t, scenario_, amount);
  // With contingencies, that leaves the interfaces.
  for (std::size_t line = is_secure ? problem_->network->circulating.size() : 0;
       problem_->network && line < problem_->network->limits.size(); ++line) {
    const Interval limit = problem_->network->limit(t, line);
    if (limit.high < unlimited) lines_.add(*problem_, t, line, true);
    if (limit.low > -unlimited) lines_.add(*problem_, t, line, false);
  }
  for (; k < lines_.size(); ++k) write(program, lines_[k], lines_[k].item, amount, 1);
}

bool RowWriter::add_overloaded_lines(LinearProgram& program, std::size_t t, std::span<const double> power,
                                     const Amount& amount) {
  std::size_t k = lines_.size();
  if (!relaxation_.states(RowKind::line, t) || !problem_->has_line_limits() ||
      !lines_.add_overloaded(*problem_, t, power))
    return false;
  for (; k < lines_.size(); ++k) write(program, lines_[k], lines_[k].item, amount, 1);
  return true;
}

// Eco-SCUC, eqs. 23 and 24.
Column add_regulation(LinearProgram& program, Label label, const Resource& unit, Quantity direction,
                      double count, Column on, const Expression& running) {
  const bool is_up = direction == Quantity::regulation_up;
  const double most = is_up ? unit.regulation_up : unit.regulation_down;
  label.kind = is_up ? "up" : "down";
  const Column held = program.add_column(label, 0, most * count);
  Expression margin = {{on, is_up ? unit.range_in(label.period).high : -unit.range_in(label.period).low},
                       {held, -1}};
  add_to(margin, running, is_up ? -1 : 1);
  program.add_row(label, 0, margin, unlimited);
  program.add_row(label, 0, {{on, most}, {held, -1}}, unlimited);
  return held;
}

}  // namespace ecodispatch
