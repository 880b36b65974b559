#include "commit/lagrange/dive.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "commit/lagrange/cover.hpp"
#include "commit/lagrange/near_dispatch.hpp"
#include "commit/lagrange/patterns.hpp"
#include "dispatch/coupling.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

constexpr int most_refills = 6;
constexpr int patience_with_limits = 5;  // Times the iterations, for prices that have not settled.
constexpr double highest_bias = 0.5;
constexpr int most_repairs = 4;
constexpr int repair_iterations = 25;
constexpr int repair_rounds = 12;
constexpr double repair_accuracy = 1e-7;
constexpr double repair_bias = 0.15;  // What each repair adds.
// As shares of the gap that is asked for:
constexpr double price_accuracy = 0.01;
constexpr double loss_worth_another_try = 0.1;
constexpr double settled_increase = 0.15;
constexpr double least_gain = 0.01;

/// Rounds a pool, and fixes the places in which it was undecided, or all.
void decide(Bundle& bundle, std::size_t index, Aspect aspect, double bias, bool fixes_all) {
  const Pool pool = bundle.pools()[index];
  Patterns patterns(pool, aspect);
  std::vector<bool> stays_free = patterns.whole_places();
  // If all are whole, the patterns cancel out, and the choice is among them.
  if (fixes_all || std::ranges::all_of(stays_free, std::identity{}))
    stays_free.assign(stays_free.size(), false);
  patterns.round(bias);
  for (const Patterns::Pattern& pattern : patterns.all()) {
    Decisions fixed = pool.fixed;
    (fixed.*aspect).resize(stays_free.size(), unfixed);
    for (std::size_t k = 0; k < stays_free.size(); ++k) {
      if (!stays_free[k]) (fixed.*aspect)[k] = (*pattern.choices)[k];
    }
    bundle.refix(index, pattern.units, std::move(fixed));
  }
}

/// Fixes the commitment outside the periods [begin, end).
void fix_commitment(Bundle& bundle, const Commitment& on, std::size_t begin = 0, std::size_t end = 0) {
  const std::size_t pools = bundle.pools().size();
  for (std::size_t index = 0; index < pools; ++index) {
    std::vector<std::vector<Choice>> kept;
    for (const std::size_t i : bundle.pools()[index].units) {
      std::vector<Choice>& fixed = kept.emplace_back(series_of(on, i));
      std::fill(fixed.data() + begin, fixed.data() + end, unfixed);
    }
    while (!kept.empty()) {
      const std::vector<Choice> fixed = kept.back();
      bundle.refix(index, std::erase(kept, fixed), {fixed});
    }
  }
}

class Dive {
 public:
  Dive(Fleet& fleet, Search& search, const DiveSettings& settings)
      : fleet_(fleet),
        problem_(fleet.problem()),
        search_(search),
        settings_(settings),
        random_(settings.seed) {}

  void run(Bundle& bundle);

 private:
  [[nodiscard]] double noise() { return settings_.seed == 0 ? 0 : random_.between(-0.5, 0.5); }
  /// The largest of those that are undecided.
  std::vector<std::size_t> next_pools(const Bundle& bundle, Aspect aspect);
  void decide_all(Bundle& bundle, std::span<const std::size_t> pools, Aspect aspect);
  /// Lets the prices follow new fixings.
  void follow(Bundle& bundle, int iterations);
  /// False if no better schedule lies ahead, or the time is up.
  bool is_promising(const Bundle& bundle);
  /// Decides one aspect round by round. False once that is not promising.
  bool descend(Bundle& bundle, Aspect aspect);
  /// Makes the choices that a commitment leaves, and dispatches them.
  DispatchAttempt dispatch(const Bundle& bundle, const Commitment& on);
  /// Dispatches the cover, and fills it further where it proves short. False if that fails.
  bool dispatch(const Bundle& bundle, Cover& cover);

  /// False if the rounded commitment has no dispatch.
  bool round_and_dispatch(const Bundle& bundle);
  /// Goes on from finer prices, which bring in the units that the lines need. False if that is not promising.
  bool repair(Bundle& bundle);

  Fleet& fleet_;
  const Problem& problem_;
  Search& search_;
  DiveSettings settings_;
  Random random_;
};

std::vector<std::size_t> Dive::next_pools(const Bundle& bundle, Aspect aspect) {
  std::vector<std::pair<double, std::size_t>> mixed;
  for (std::size_t k = 0; k < bundle.pools().size(); ++k) {
    const Pool& pool = bundle.pools()[k];
    if (pool.columns.size() > 1 && Patterns(pool, aspect).left() > 0)
      mixed.emplace_back(-problem_.resources[pool.units.front()].pmax * (1 + noise()), k);
  }
  std::ranges::sort(mixed);
  mixed.resize(static_cast<std::size_t>(std::ceil(settings_.share * static_cast<double>(mixed.size()))));
  return column_of<std::size_t>(mixed, [](const auto& entry) { return entry.second; });
}

void Dive::follow(Bundle& bundle, int iterations) {
  bundle.resume();
  // Limits, lines and products give way only to prices that have far to go, and a dive that outruns them
  // meets a dead end.
  const int most = problem_.limits().empty() && Cover::sees_all_rows(problem_)
                       ? iterations
                       : patience_with_limits * iterations;
  for (int done = 1; search_.report() && bundle.iterate(price_accuracy * search_.gap(), false); ++done) {
    const bool has_settled =
        bundle.predicted_increase() <= settled_increase * search_.gap() * std::abs(bundle.estimate());
    if (done >= (has_settled ? iterations : most) || bundle.estimate() > search_.best().objective) break;
  }
}

// What is rounded down may have no cheap stand-in, which only the prices then show.
void Dive::decide_all(Bundle& bundle, std::span<const std::size_t> pools, Aspect aspect) {
  Bundle other = bundle;
  for (const std::size_t index : pools) decide(bundle, index, aspect, settings_.bias + noise() / 2, false);
  follow(bundle, settings_.iterations);
  if (bundle.predicted_value() - other.estimate() <=
      loss_worth_another_try * search_.gap() * std::abs(other.estimate()))
    return;
  for (const std::size_t index : pools) decide(other, index, aspect, highest_bias, false);
  follow(other, settings_.iterations);
  if (other.predicted_value() < bundle.predicted_value()) bundle = std::move(other);
}

bool Dive::is_promising(const Bundle& bundle) {
  const double best = search_.best().objective;
  return search_.report() &&
         bundle.estimate() <
             (search_.has_schedule() ? best - least_gain * search_.gap() * std::abs(best) : best);
}

bool Dive::descend(Bundle& bundle, Aspect aspect) {
  for (int round = 0; round < settings_.rounds; ++round) {
    const std::vector<std::size_t> pools = next_pools(bundle, aspect);
    if (pools.empty()) break;
    decide_all(bundle, pools, aspect);
    if (!is_promising(bundle)) return false;
  }
  return true;
}

DispatchAttempt Dive::dispatch(const Bundle& bundle, const Commitment& on) {
  std::vector<Decisions> decisions;
  decisions.reserve(on.units());
  for (std::size_t i = 0; i < on.units(); ++i) decisions.push_back({series_of(on, i)});
  if (!problem_.has_choices()) return dispatch_near(fleet_, decisions, bundle, search_);

  Bundle held = bundle;
  fix_commitment(held, on);
  follow(held, 2 * settings_.iterations);
  for (const Aspect aspect : std::span(aspects).subspan(1)) {
    if (!is_promising(held) || !descend(held, aspect)) return {};
    for (std::size_t k = held.pools().size(); k-- > 0;) {
      if (!(held.pools()[k].columns.front().decisions().*aspect).empty())
        decide(held, k, aspect, settings_.bias, true);
    }
    follow(held, settings_.iterations);
  }
  if (!is_promising(held)) return {};
  for (const Pool& pool : held.pools()) {
    for (const std::size_t i : pool.units) {
      decisions[i] = pool.fixed;
      decisions[i].directions.clear();  // A node fixes only some, and the dispatch needs all or none.
    }
  }
  return dispatch_near(fleet_, decisions, held, search_);
}

bool Dive::dispatch(const Bundle& bundle, Cover& cover) {
  const bool dispatch_is_quick = !problem_.has_ramps() && !problem_.has_line_limits() &&
                                 has_separate_periods(problem_) && !problem_.has_any(Role::unserved) &&
                                 problem_.rows.size() == problem_.rows_of(RowKind::reserve).size();
  double shortfall_before = unlimited;
  Commitment tried;
  bool is_solved = false;
  for (int round = 0; round < most_refills && cover.fill(); ++round) {
    Commitment on = cover.commitment();
    if (on == tried) break;
    tried = std::move(on);
    if (dispatch_is_quick) return search_.consider(tried).dispatch.solved();
    const DispatchAttempt found = dispatch(bundle, tried);
    search_.offer(found.candidate);
    is_solved |= found.candidate.dispatch.solved();
    if (search_.is_settled()) break;
    const double shortfall = std::reduce(found.shortfalls.begin(), found.shortfalls.end());
    // Behind a full line, more capacity may be no help at all.
    const bool is_short = shortfall > 0 && shortfall < std::exchange(shortfall_before, shortfall);
    for (std::size_t t = 0; t < found.shortfalls.size(); ++t) {
      if (found.shortfalls[t] > 0) cover.require_more(t, found.shortfalls[t]);
    }
    if (!is_short || !search_.report()) break;
  }
  return is_solved;
}

bool Dive::round_and_dispatch(const Bundle& bundle) {
  Cover cover(fleet_, search_, bundle, rounded_commitment(bundle, problem_, settings_.bias));
  if (!dispatch(bundle, cover)) return false;
  // With ramps or choices, a unit's worth is more than its capacity, and the cover would shed what is needed.
  if (!problem_.has_ramps() && !problem_.has_choices() && !search_.is_settled() && cover.improve())
    dispatch(bundle, cover);
  return true;
}

// Rough prices let the mixed plans miss a line by a few MW, which costs little until its price has gone far.
bool Dive::repair(Bundle& bundle) {
  settings_.rounds = repair_rounds;
  settings_.bias = std::min(settings_.bias + repair_bias, highest_bias);
  for (int k = 0; k < repair_iterations && is_promising(bundle) && bundle.iterate(repair_accuracy); ++k) {
  }
  return is_promising(bundle) && descend(bundle, &Decisions::on);
}

void Dive::run(Bundle& bundle) {
  if (settings_.begin < settings_.end) {
    fix_commitment(bundle, search_.best().on, settings_.begin, settings_.end);
    follow(bundle, 4 * settings_.iterations);
    if (!is_promising(bundle)) return;
  }
  if (!descend(bundle, &Decisions::on)) return;
  for (int repairs = 0; !round_and_dispatch(bundle); ++repairs) {
    if (repairs == most_repairs || bundle.rows().lines().size() == 0 || !repair(bundle)) return;
  }
}

}  // namespace

DiveSettings dive_in_a_stretch(std::size_t periods, Random& random) {
  const std::size_t length = std::min<std::size_t>(periods, 8 + random.below(16));
  const std::size_t middle = random.below(periods);
  const std::size_t begin = std::min(middle - std::min(middle, length / 2), periods - length);
  return {.seed = 1 + random.below(SIZE_MAX), .begin = begin, .end = begin + length};
}

void dive(Bundle bundle, Fleet& fleet, Search& search, const DiveSettings& settings) {
  Dive(fleet, search, settings).run(bundle);
}

}  // namespace ecodispatch
