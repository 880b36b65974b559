// The resources' own rules as a Program.
#include "dispatch/program/transcription.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ecodispatch {

Transcription::Transcription(const Problem& problem, const Scope& scope)
    : problem_(problem),
      scope_(scope),
      output_(problem.periods(), problem.columns(), none),
      first_piece_(problem.periods(), problem.units(), none) {
  program_.constant = problem.switching_cost;
  for (const Resource& unit : problem.resources) capacity_ += std::max(unit.pmax, -unit.pmin);
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    add_outputs(t);
    add_ramps(t);
    rows_.push_back(add_balance(t));
  }
  for (std::size_t i = 0; i < problem.units(); ++i) {
    program_.constant += problem.trajectory_objective(i);
    if (problem.resources[i].storage) add_storage(i);
    if (problem.resources[i].cycling) add_cycling(i);
    for (std::size_t t = 0; !problem.resources[i].products.empty() && t < problem.periods(); ++t) {
      if (problem.on(t, i) == 0) continue;
      for (const bool is_up : {true, false}) add_awards(t, i, is_up);
    }
  }
  const std::vector<bool> is_window = add_windows();
  for (std::size_t k = 0; k < problem.rows.size(); ++k)
    rows_.push_back(is_window[k] ? none : add_coupling_row(problem.rows[k]));
  const std::size_t first_line = program_.rows();
  add_lines();
  if (problem.periods() == 1 && !problem.losses) program_.dense_rows = program_.rows() - first_line;
}

bool Transcription::is_ramped(std::size_t t, std::size_t i) const {
  return problem_.is_ramped(t, i) && (scope_.ramps == nullptr || (*scope_.ramps)(t, i) != 0);
}

std::size_t Transcription::add_row(Sum sum, Interval bounds, double price, double margin) {
  bounds = {bounds.low - sum.constant, bounds.high - sum.constant};
  if (price == unlimited) return program_.add_row(sum.terms, bounds);
  const Interval reach = program_.reach_of(sum.terms);
  for (const auto& [sign, most] :
       {std::pair(1.0, bounds.low - reach.low), std::pair(-1.0, reach.high - bounds.high)}) {
    if (most > -unlimited)
      sum.terms.push_back({program_.add_variable({0, std::max(most, 0.0) + margin}, price), sign});
  }
  return program_.add_row(sum.terms, bounds);
}

void Transcription::add_outputs(std::size_t t) {
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (problem_.on(t, i) == 0) {  // The losses need a variable for a trajectory's output, and in its place.
      const double power = problem_.losses ? problem_.amount_while_off(Quantity::power, t, i) : 0;
      if (power != 0) output_(t, i) = program_.add_variable({power, power});
      continue;
    }
    const Interval allowed = range(t, i);
    if (scope_.ranges != nullptr && allowed.high - allowed.low <= 1e-12 * std::abs(allowed.high)) {
      program_.constant += problem_.mode(t, i).objective_at(allowed.low);
    } else {
      output_(t, i) = program_.add_variable(allowed, 0, &problem_.mode(t, i).objective);
    }
  }
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (output_(t, i) != none && problem_.on(t, i) != 0) add_kinks(t, i);
  }
}

/// A kink below the range adds to the slope. From each kink inside it on, a further variable carries the
/// output.
void Transcription::add_kinks(std::size_t t, std::size_t i) {
  const Interval allowed = program_.variables[output_(t, i)].range;
  Sum sum{{{output_(t, i), 1}}};
  double from = allowed.low;
  double rise = 0;
  const auto add_piece = [&](double to) {
    sum.terms.push_back({program_.add_variable({0, to - from}, rise), -1});
    from = to;
  };
  for (const Kink& kink : problem_.mode(t, i).kinks) {
    if (kink.at <= allowed.low) {
      program_.variables[output_(t, i)].cost += kink.rise;
      program_.constant -= kink.rise * kink.at;
    } else if (kink.at < allowed.high) {
      add_piece(kink.at);
      rise += kink.rise;
    }
  }
  if (sum.terms.size() == 1) return;
  add_piece(allowed.high);
  first_piece_(t, i) = sum.terms[1].variable;
  add_row(std::move(sum), {allowed.low, allowed.low});
}

void Transcription::add_ramps(std::size_t t) {
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (!is_ramped(t, i)) continue;
    const Resource& unit = problem_.resources[i];
    const double excess = std::max(range(t, i).high - range(t - 1, i).low - unit.ramp_up,
                                   range(t - 1, i).high - range(t, i).low - unit.ramp_down);
    if (excess <= 1e-11 * std::abs(unit.pmax)) continue;
    const double wide = 1.01 * (unit.pmax - unit.pmin);
    Sum change;
    add_output(change, t, i, 1);
    add_output(change, t - 1, i, -1);
    add_row(std::move(change), {-std::min(unit.ramp_down, wide), std::min(unit.ramp_up, wide)},
            scope_.change_price);
  }
}

void Transcription::add_cycling(std::size_t i) {
  const Cycling& cycling = *problem_.resources[i].cycling;
  const std::vector<Cycling::Piece> pieces = cycling.pieces();
  const auto add_level = [&](Sum& sum, std::size_t t, double sign) {
    if (problem_.on(t, i) == 0) {
      sum.constant += sign * cycling.level_of(problem_.amount_while_off(Quantity::power, t, i));
    } else if (problem_.mode(t, i).pmax > cycling.economic_level) {
      sum.constant += sign * cycling.economic_level;
    } else {
      add_output(sum, t, i, sign);
    }
  };
  for (std::size_t t = cycling.level_before ? 0 : 1; t < problem_.periods(); ++t) {
    Sum change{{}, t == 0 ? -*cycling.level_before : 0};
    add_level(change, t, 1);
    if (t > 0) add_level(change, t - 1, -1);
    if (change.terms.empty()) {
      program_.constant += cycling.cost_of(change.constant);
      continue;
    }
    const Choice step = problem_.steps.empty() ? 0 : problem_.steps(t, i);
    const auto first = std::ranges::find(pieces, step, &Cycling::Piece::step);
    add_change(std::move(change), {first, first + std::ranges::count(pieces, step, &Cycling::Piece::step)});
  }
}

/// The change is its least value plus a part for each piece of its cost, which is convex.
void Transcription::add_change(Sum change, std::span<const Cycling::Piece> pieces) {
  Interval reach = program_.reach_of(change.terms);
  reach = {reach.low + change.constant, reach.high + change.constant};
  const double least = std::clamp(reach.low, pieces.front().range.low, pieces.back().range.high);
  const Cycling::Piece& first =
      *std::ranges::find_if(pieces, [&](const Cycling::Piece& piece) { return piece.range.high >= least; });
  program_.constant += first.intercept + first.slope * least;
  for (const Cycling::Piece& piece : pieces) {
    const Interval part = piece.range.within(reach);
    if (part.low < part.high)
      change.terms.push_back({program_.add_variable({0, part.high - part.low}, piece.slope), -1});
  }
  add_row(std::move(change), {least, least}, scope_.change_price);
}

}  // namespace ecodispatch
