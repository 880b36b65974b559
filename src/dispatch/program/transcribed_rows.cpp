// The coupling rows as a Program.
#include <algorithm>
#include <map>

#include "dispatch/program/transcription.hpp"

namespace ecodispatch {

void Transcription::add_output(Sum& sum, std::size_t t, std::size_t i, double weight) const {
  if (weight == 0) return;
  if (output_(t, i) != none) return sum.terms.push_back({output_(t, i), weight});
  const double power =
      problem_.on(t, i) != 0 ? range(t, i).low : problem_.amount_while_off(Quantity::power, t, i);
  sum.constant += weight * power;
}

// What is deliverable is the lesser of a ceiling and the output before plus the ramp. It needs a variable
// only if either can be the lesser.
void Transcription::add_spinning(Sum& sum, std::size_t t, std::size_t i, double weight) {
  const Resource& unit = problem_.resources[i];
  add_output(sum, t, i, -weight);
  const double most = problem_.deliverable(t, i);
  const double least = is_ramped(t, i) ? range(t - 1, i).low + unit.ramp_up : most;
  if (least >= most || output_(t - 1, i) == none) {
    sum.constant += weight * std::min(least, most);
    return;
  }
  const std::size_t deliverable =
      program_.add_variable({least - 0.01 * std::max(unit.pmax, -unit.pmin), most});
  add_row({{{deliverable, 1}, {output_(t - 1, i), -1}}}, {-unlimited, unit.ramp_up});
  sum.terms.push_back({deliverable, weight});
}

// Likewise the lesser of the unit's limit and the distance to the end of its range.
void Transcription::add_regulation(Sum& sum, Quantity direction, std::size_t t, std::size_t i,
                                   double weight) {
  const Resource& unit = problem_.resources[i];
  const auto [least, most] =
      std::minmax({unit.held(direction, t, range(t, i).low), unit.held(direction, t, range(t, i).high)});
  if (least == most || output_(t, i) == none) {
    sum.constant += weight * least;
    return;
  }
  const double sign = direction == Quantity::regulation_up ? 1 : -1;
  const double end = direction == Quantity::regulation_up ? unit.range_in(t).high : -unit.range_in(t).low;
  if (most - least >= range(t, i).high - range(t, i).low) {
    sum.constant += weight * end;
    return add_output(sum, t, i, -sign * weight);
  }
  const std::size_t held = program_.add_variable({least - 0.01 * std::max(unit.pmax, -unit.pmin), most});
  add_row({{{held, 1}, {output_(t, i), sign}}}, {-unlimited, end});
  sum.terms.push_back({held, weight});
}

// Its kinks are those of the objective, whose pieces it shares.
void Transcription::add_emission(Sum& sum, std::size_t pollutant, std::size_t t, std::size_t i,
                                 double weight) const {
  const Mode& mode = problem_.mode(t, i);
  sum.constant += weight * problem_.amount_at_start(emission_of(pollutant), t, i);
  if (output_(t, i) == none) {
    sum.constant += weight * mode.emission_at(pollutant, range(t, i).low);
    return;
  }
  sum.terms.push_back({output_(t, i), weight, &mode.emissions[pollutant]});
  const Interval allowed = program_.variables[output_(t, i)].range;
  std::size_t piece = first_piece_(t, i);
  double below = 0;
  double rise = 0;
  for (const Kink& kink : mode.kinks) {
    if (kink.at <= allowed.low) {
      below += kink.rise_of(pollutant);
      sum.constant -= weight * kink.rise_of(pollutant) * kink.at;
    } else if (kink.at < allowed.high) {
      ++piece;
      if ((rise += kink.rise_of(pollutant)) != 0) sum.terms.push_back({piece, weight * rise});
    }
  }
  if (below != 0) sum.terms.push_back({output_(t, i), weight * below});
}

void Transcription::add_amount(Sum& sum, Quantity quantity, std::size_t t, std::size_t i, double weight) {
  if (weight == 0) return;
  const Resource& unit = problem_.resources[i];
  if (has_column(quantity)) {
    if (const std::size_t variable = output_(t, unit.column_of(quantity)); variable != none)
      sum.terms.push_back({variable, weight});
  } else if (problem_.on(t, i) == 0) {
    sum.constant += weight * problem_.amount_while_off(quantity, t, i);
  } else if (quantity == Quantity::power) {
    add_output(sum, t, i, weight);
  } else if (is_emission(quantity)) {
    add_emission(sum, pollutant_of(quantity), t, i, weight);
  } else if (unit.holds_reserve() && quantity != Quantity::quick_start) {
    quantity == Quantity::spinning ? add_spinning(sum, t, i, weight)
                                   : add_regulation(sum, quantity, t, i, weight);
  }
}

std::size_t Transcription::add_balance(std::size_t t) {
  if (!scope_.states(RowKind::balance, t)) return none;
  const Losses* losses = problem_.losses ? &*problem_.losses : nullptr;
  std::vector<std::size_t> giving;
  Sum sum;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    add_output(sum, t, i, losses != nullptr ? 1 - losses->b0[i] : problem_.resources[i].yield);
    if (losses != nullptr && output_(t, i) != none) giving.push_back(i);
  }
  const std::size_t row =
      add_row(std::move(sum), {problem_.requirement(t), problem_.requirement(t)},
              scope_.may_miss(RowKind::balance, t) ? scope_.balance_factor * scope_.miss_price : unlimited,
              losses != nullptr ? 2 * capacity_ : 1);
  if (giving.empty()) return row;
  Program::Block block{row, output_(t, giving.front()), giving.size(), {}};
  for (const std::size_t i : giving) {
    for (const std::size_t j : giving) block.matrix.push_back(losses->b[i * problem_.units() + j]);
  }
  program_.blocks.push_back(std::move(block));
  return row;
}

Transcription::Sum Transcription::activity_of(const CouplingRow& row) {
  Sum sum;
  for (const Term& term : row.terms) {
    for (std::size_t t = term.begin; t < term.end; ++t)
      term.for_each_member(problem_.units(), [&](std::size_t i, double weight) {
        add_amount(sum, term.quantity, t, i, weight);
      });
  }
  return sum;
}

std::size_t Transcription::add_coupling_row(const CouplingRow& row) {
  if (!scope_.states(row.kind, row.period)) return none;
  Sum sum = activity_of(row);
  if (sum.terms.empty() && row.bounds.low == row.bounds.high &&
      std::abs(sum.constant - row.bounds.low) <= power_slack(0))
    return none;
  return add_row(std::move(sum), row.bounds, scope_.price_of(row),
                 is_limit(row.kind) && !row.is_hard() ? 0.01 * problem_.scale_of(row) : 1);
}

void Transcription::add_lines() {
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> overloads;
  std::vector<std::pair<std::size_t, Sum>> sharing;
  for (std::size_t k = 0; k < scope_.lines.size(); ++k) {
    const LineRow& row = scope_.lines[k];
    const bool shares =
        problem_.network->outages && scope_.states(row.kind, row.period) && scope_.price_of(row) < unlimited;
    rows_.push_back(shares ? none : add_coupling_row(row));
    if (!shares) continue;
    Sum sum = activity_of(row);
    const auto [overload, is_new] =
        overloads.try_emplace(overload_key(*problem_.network, row), program_.variables.size());
    if (is_new) program_.add_variable({0, 1}, scope_.price_of(row));
    const Interval reach = program_.reach_of(sum.terms);
    double& most = program_.variables[overload->second].range.high;
    most = std::max({most, 1 + sum.constant + reach.high - row.bounds.high,
                     1 + row.bounds.low - sum.constant - reach.low});
    sum.terms.push_back({overload->second, row.bounds.high < unlimited ? -1.0 : 1.0});
    sharing.emplace_back(k, std::move(sum));
  }
  // A row's slack variable needs the final range of the overload.
  for (auto& [k, sum] : sharing)
    rows_[rows_.size() - scope_.lines.size() + k] = add_row(std::move(sum), scope_.lines[k].bounds);
}

}  // namespace ecodispatch
