// Caps that overlap deeply, such as rolling windows, as a Program with a few terms for each.
//
// The horizon is cut wherever a cap of the group begins or ends, and a variable e_s holds the emissions of
// each stretch. Cap k then reads R_k: (sum of its e_s) - a_k = 0, with a_k at most the cap. What is stated is
// R_k - R_k-1, which has only the stretches that enter and leave. If those rows have the multipliers z, then
// R_k has z_k - z_k+1.
#include <algorithm>

#include "dispatch/program/transcription.hpp"
#include "problem/cap_groups.hpp"

namespace ecodispatch {
namespace {

/// Up to so many caps of a group, or so many on a period in the mean, are stated term by term.
constexpr std::size_t most_plain_caps = 8;
constexpr std::size_t most_plain_depth = 4;
/// The share by which a sum's variable reaches beyond the sum, so that its own limits never bind.
constexpr double sum_margin = 0.01;

bool overlaps_deeply(std::span<const CouplingRow> caps, std::span<const std::size_t> group) {
  std::size_t lengths = 0;
  std::size_t covered = 0;
  std::size_t reached = 0;
  for (const std::size_t k : group) {
    const auto [begin, end] = caps[k].periods();
    lengths += end - begin;
    covered += std::max(end, reached) - std::max(begin, reached);
    reached = std::max(end, reached);
  }
  return group.size() > most_plain_caps && lengths > most_plain_depth * covered;
}

std::vector<std::size_t> ends_of_windows(std::span<const CouplingRow> caps,
                                         std::span<const std::size_t> group) {
  std::vector<std::size_t> cuts;
  for (const std::size_t k : group) cuts.insert(cuts.end(), {caps[k].terms[0].begin, caps[k].terms[0].end});
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

/// The stretches [begin, end) of a cap, and the variables whose sum is its emissions.
struct WindowSum {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::vector<std::size_t> parts{};
};

/// The terms of R_now - R_before, where `now` begins within `before`. An empty `before` leaves R_now.
std::vector<Program::Term> window_change(std::span<const std::size_t> stretches, const WindowSum& before,
                                         const WindowSum& now) {
  std::vector<Program::Term> terms;
  const auto add = [&](std::size_t begin, std::size_t end, double sign) {
    for (std::size_t s = begin; s < end; ++s) terms.push_back({stretches[s], sign});
  };
  add(before.begin, now.begin, -1);
  add(now.end, before.end, -1);
  add(before.end, now.end, 1);
  for (const std::size_t part : before.parts) terms.push_back({part, 1});
  for (const std::size_t part : now.parts) terms.push_back({part, -1});
  return terms;
}

}  // namespace

std::vector<bool> Transcription::add_windows() {
  std::vector<bool> is_stated(problem_.rows.size());
  const std::span<const CouplingRow> caps = problem_.rows_of(RowKind::cap);
  for (const std::vector<std::size_t>& group : cap_groups(caps)) {
    if (!overlaps_deeply(caps, group)) continue;
    add_window_group(group);
    for (const std::size_t k : group) is_stated[&caps[k] - problem_.rows.data()] = true;
  }
  return is_stated;
}

std::size_t Transcription::add_stretch(Term term, std::size_t begin, std::size_t end) {
  term.begin = begin;
  term.end = end;
  Sum sum = activity_of({.kind = RowKind::cap, .terms = {term}});
  const Interval reach = program_.reach_of(sum.terms);
  const double margin = sum_margin * (reach.high - reach.low);
  const std::size_t emitted =
      program_.add_variable({sum.constant + reach.low - margin, sum.constant + reach.high + margin});
  sum.terms.push_back({emitted, -1});
  if (margin > 0) add_row(std::move(sum), {0, 0});
  return emitted;
}

void Transcription::add_window_group(std::span<const std::size_t> group) {
  const std::span<const CouplingRow> caps = problem_.rows_of(RowKind::cap);
  const std::vector<std::size_t> cuts = ends_of_windows(caps, group);
  std::vector<std::size_t> stretches;
  std::vector<Interval> reach_before(1);
  for (std::size_t s = 0; s + 1 < cuts.size(); ++s) {
    stretches.push_back(add_stretch(caps[group.front()].terms[0], cuts[s], cuts[s + 1]));
    const Interval own = program_.variables[stretches.back()].range;
    reach_before.push_back({reach_before[s].low + own.low, reach_before[s].high + own.high});
  }
  const auto stretch_at = [&](std::size_t t) {
    return static_cast<std::size_t>(std::ranges::lower_bound(cuts, t) - cuts.begin());
  };

  WindowSum before;
  std::size_t chained = 0;
  for (const std::size_t k : group) {
    const CouplingRow& cap = caps[k];
    WindowSum now{stretch_at(cap.terms[0].begin), stretch_at(cap.terms[0].end)};
    const double least = reach_before[now.end].low - reach_before[now.begin].low;
    const double excess = reach_before[now.end].high - reach_before[now.begin].high - cap.bounds.high;
    if (excess < 0) continue;
    const double margin = sum_margin * problem_.scale_of(cap);
    now.parts = {program_.add_variable({std::min(least, cap.bounds.high) - margin, cap.bounds.high})};
    if (!cap.is_hard()) now.parts.push_back(program_.add_variable({0, excess + margin}, cap.shortfall_price));
    // Errors add up along a chain, so it starts afresh as soon as that no more than doubles the terms.
    const std::size_t length = now.end - now.begin;
    const bool follows = now.begin < before.end && chained < length && before.end - before.begin < 2 * length;
    if (!follows) before = {now.begin, now.begin};
    chained = follows ? chained + 1 : 0;
    windows_.push_back({static_cast<std::size_t>(&cap - problem_.rows.data()),
                        program_.add_row(window_change(stretches, before, now), {0, 0}), follows});
    before = std::move(now);
  }
}

}  // namespace ecodispatch
