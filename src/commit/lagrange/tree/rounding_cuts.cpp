#include "commit/lagrange/tree/rounding_cuts.hpp"

#include <algorithm>
#include <cmath>

#include "commit/lagrange/tree/base_rows.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

constexpr double least_cut_fraction = 0.01;  // Of a unit, that counts as a fraction.
constexpr std::size_t most_divisors = 8;
constexpr std::size_t most_searched_divisors = 2;  // Those for which other shifts are tried.
constexpr double least_violation = 0.03;           // As a share of the remainder.
constexpr int most_in_a_period = 2;

/// A line's cut holds about one unit in one period, so a large fleet needs many in a round.
constexpr std::size_t pool_periods_per_line_cut = 32;
constexpr std::size_t least_line_cuts = 10;

enum class Source : std::uint8_t { system, line };

struct RoundingFunction {
  RoundingFunction(double right_side, double by)
      : divisor(by), remainder(right_side - by * std::floor(right_side / by)) {}

  [[nodiscard]] double operator()(double amount) const {
    const double whole = std::floor(amount / divisor);
    return remainder * whole + std::min(amount - divisor * whole, remainder);
  }

  double divisor;
  double remainder;
};

/// A term in its two forms at a point: by the most of each state, and by its excess.
std::pair<double, double> forms_at(const BaseTerm& term, const BaseTerm::Point& point, double shift,
                                   const RoundingFunction& round) {
  const double off = (point.count - point.on) * round(term.off - shift);
  const double running = round(term.running - shift);
  double by_state = off + point.on * running;
  for (std::size_t k = 0; k < RunWeights::lags; ++k) {
    if (point.started.at(k) > 0)
      by_state += point.started.at(k) * (round(term.started.at(k) - shift) - running);
    if (point.stopping.at(k) > 0)
      by_state += point.stopping.at(k) * (round(term.stopping.at(k) - shift) - running);
  }
  return {by_state, off + point.on * round(term.least - shift) + point.excess};
}

/// The most of the state that most of its units are in, or its least if they are nearer to that.
double nearest_shift(const BaseTerm& term) {
  const BaseTerm::Point& point = term.point;
  if (2 * point.on < point.count) return term.off;
  double most = term.running;
  for (std::size_t k = 0; k < RunWeights::lags; ++k) {
    if (2 * point.started.at(k) > point.on) most = std::min(most, term.started.at(k));
    if (2 * point.stopping.at(k) > point.on) most = std::min(most, term.stopping.at(k));
  }
  return 2 * point.excess < point.on * (most - term.least) ? term.least : most;
}

/// One base row, and the search for its divisor and shifts.
class BaseRow {
 public:
  BaseRow(std::vector<BaseTerm> terms, double right_side);

  /// How far the mixed plans break the best cut that it finds.
  double search();
  /// That cut. The first terms are those of the pools, and the others those of the bounded columns.
  [[nodiscard]] TreeRow cut(const Bundle& bundle, const ColumnPrices& base_weights, const Problem& problem,
                            std::size_t t, Source source) const;

 private:
  [[nodiscard]] std::vector<double> divisors() const;
  [[nodiscard]] double violation(double divisor) const;
  /// Few units answer to the price of a line's cut, which can so take longer steps.
  [[nodiscard]] double local_scale(const Bundle& bundle, const Problem& problem) const;
  void set_shift(std::size_t k, double shift) {
    right_side_ += terms_[k].point.count * (shifts_[k] - shift);
    shifts_[k] = shift;
  }
  double improve_shifts(double divisor);

  std::vector<BaseTerm> terms_;
  std::vector<double> shifts_;
  std::vector<std::size_t> undecided_;  ///< The other terms are at their shifts, and count nothing.
  double right_side_;                   ///< Less the shifts.
  double divisor_ = 0;
};

BaseRow::BaseRow(std::vector<BaseTerm> terms, double right_side)
    : terms_(std::move(terms)), shifts_(terms_.size()), right_side_(right_side) {
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    const BaseTerm& term = terms_[k];
    set_shift(k, nearest_shift(term));
    const double span = std::max(term.running, term.off) - std::min(term.least, term.off);
    if (span == 0) continue;
    // With this divisor and remainder, whatever lies apart from its shift counts.
    const auto [by_state, by_excess] =
        forms_at(term, term.point, shifts_[k], RoundingFunction(3 * span, 4 * span));
    const bool is_whole = std::min(term.point.on, term.point.count - term.point.on) < 1e-9;
    if (!is_whole || std::min(std::abs(by_state), std::abs(by_excess)) > 1e-9 * span ||
        std::ranges::any_of(term.point.started, [](double s) { return s > 0; }) ||
        std::ranges::any_of(term.point.stopping, [](double s) { return s > 0; }))
      undecided_.push_back(k);
  }
}

std::vector<double> BaseRow::divisors() const {
  std::vector<std::pair<double, double>> ranked;
  const auto offer = [&](double units, double step) {
    const double fraction = std::abs(units - std::round(units));
    if (fraction > least_cut_fraction && std::abs(step) > 1e-6)
      ranked.emplace_back(-fraction * std::abs(step), std::abs(step));
  };
  for (const std::size_t k : undecided_) {
    const BaseTerm& term = terms_[k];
    offer(term.point.on, term.running - term.off);
    if (term.least < term.off) offer(term.point.on, term.off - term.least);
    for (std::size_t lag = 0; lag < RunWeights::lags; ++lag) {
      for (const auto& [units, most] : {std::pair(term.point.started.at(lag), term.started.at(lag)),
                                        std::pair(term.point.stopping.at(lag), term.stopping.at(lag))}) {
        offer(units, most - term.off);
        offer(units, term.running - most);
      }
    }
  }
  std::ranges::sort(ranked);
  std::vector<double> found;
  for (const auto& [rank, step] : ranked) {
    if (found.size() < most_divisors && std::ranges::count(found, step) == 0) found.push_back(step);
  }
  return found;
}

double BaseRow::violation(double divisor) const {
  const RoundingFunction round(right_side_, divisor);
  double missing = round(right_side_);
  for (const std::size_t k : undecided_) {
    const auto [by_state, by_excess] = forms_at(terms_[k], terms_[k].point, shifts_[k], round);
    missing -= std::min(by_state, by_excess);
  }
  return missing;
}

double BaseRow::improve_shifts(double divisor) {
  double best = violation(divisor);
  for (const std::size_t k : undecided_) {
    const BaseTerm& term = terms_[k];
    std::array options = {term.off, term.running, term.least, term.started[0], term.stopping[0]};
    for (auto* option = options.begin(); option != options.end(); ++option) {
      const double before = shifts_[k];
      if (*option == before || std::find(options.begin(), option, *option) != option) continue;
      set_shift(k, *option);
      const double trial = violation(divisor);
      trial > best + 1e-9 * divisor ? void(best = trial) : set_shift(k, before);
    }
  }
  return best;
}

double BaseRow::search() {
  std::vector<std::pair<double, double>> ranked;
  for (const double divisor : divisors()) ranked.emplace_back(-violation(divisor), divisor);
  std::ranges::sort(ranked);
  ranked.resize(std::min(ranked.size(), most_searched_divisors));
  const std::vector<double> nearest = shifts_;
  std::vector<double> best_shifts = shifts_;
  double best = 0;
  for (const auto& [rank, divisor] : ranked) {
    const double found = improve_shifts(divisor);
    if (found > best) std::tie(best, divisor_, best_shifts) = std::tuple(found, divisor, shifts_);
    for (const std::size_t k : undecided_) set_shift(k, nearest[k]);
  }
  if (best == 0) return 0;
  for (const std::size_t k : undecided_) set_shift(k, best_shifts[k]);
  for (const double divisor : {divisor_ / 2, divisor_ / 4}) {
    if (const double found = violation(divisor); found > best)
      std::tie(best, divisor_) = std::pair(found, divisor);
  }
  const double remainder = RoundingFunction(right_side_, divisor_).remainder;
  return best > least_violation * remainder && best > 1e-3 * divisor_ ? best : 0;
}

double BaseRow::local_scale(const Bundle& bundle, const Problem& problem) const {
  double all = 0;
  double own = power_slack(0);
  for (std::size_t k = 0; k < bundle.pools().size(); ++k) {
    const double capacity =
        terms_[k].point.count * std::abs(problem.resources[bundle.pools()[k].units.front()].pmax);
    all += capacity;
    own += capacity * terms_[k].per_power * terms_[k].per_power;
  }
  return std::clamp(std::sqrt(all / own) / 2, 1.0, 100.0);
}

TreeRow BaseRow::cut(const Bundle& bundle, const ColumnPrices& base_weights, const Problem& problem,
                     std::size_t t, Source source) const {
  const RoundingFunction round(right_side_, divisor_);
  // Between the scale at which a unit that is on counts its MW, and that at which an output does.
  const double scale =
      source == Source::line ? local_scale(bundle, problem) : std::sqrt(divisor_ / round.remainder);
  TreeRow row{t, t + 1, scale * round(right_side_), std::vector<RunWeights>(problem.units()), {}, true};
  const std::vector<BoundedColumn>& columns = *bundle.rows().bounded[t].columns;
  double size = std::abs(right_side_);
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    const BaseTerm& term = terms_[k];
    const auto rounded = [&](double amount) { return scale * round(amount - shifts_[k]); };
    // A unit that is off has both forms alike, so a point at half its range decides.
    const BaseTerm::Point half{.count = term.point.count,
                               .on = term.point.count,
                               .excess = term.point.count * (term.running - term.least) / 2};
    const auto [by_state, by_excess] = forms_at(term, term.point, shifts_[k], round);
    const auto [half_by_state, half_by_excess] = forms_at(term, half, shifts_[k], round);
    RunWeights weights{.on = rounded(term.running)};
    if (by_excess + least_cut_fraction * half_by_excess < by_state + least_cut_fraction * half_by_state) {
      weights = {rounded(term.least) + scale * term.excess_at_zero, scale * term.per_power,
                 scale * term.per_deliverable};
    } else {
      for (std::size_t lag = 0; lag < RunWeights::lags; ++lag) {
        weights.started.at(lag) = rounded(term.started.at(lag)) - weights.on;
        weights.stopping.at(lag) = rounded(term.stopping.at(lag)) - weights.on;
      }
    }
    const double constant = term.is_always_on ? weights.on : rounded(term.off);
    weights.on -= constant;
    row.target -= term.point.count * constant;
    size += term.point.count * std::abs(shifts_[k]);
    if (k < bundle.pools().size()) {
      for (const std::size_t i : bundle.pools()[k].units) row.weights[i] = weights;
      continue;
    }
    for (const BoundedColumn& option :
         std::span(columns).subspan(row.bounded.size(), columns[row.bounded.size()].options))
      row.bounded.push_back(weights.power * option.revenue(base_weights));
  }
  row.target -= scale * power_slack(size);
  while (!row.weights.empty() && row.weights.back().is_zero()) row.weights.pop_back();
  row.weights.shrink_to_fit();
  while (!row.bounded.empty() && row.bounded.back() == 0) row.bounded.pop_back();
  return row;
}

/// Scales each period's weights so that the largest is 1, and returns the base rows' right sides; NaN for
/// none. Sets `largest` to what they were divided by.
std::vector<double> normalise(PricePoint& weights, const PricedRows& rows, const Problem& problem,
                              std::vector<double>& largest) {
  largest.assign(problem.periods(), 0);
  std::vector<double> sides(problem.periods());
  const auto for_each_weight = [&](auto visit) {
    for_each_base_row(problem, [&](std::size_t index, std::size_t t, const CouplingRow* /*row*/) {
      visit(weights.rows[index], t, rows.target[index]);
    });
    for (std::size_t k = 0; k < rows.lines().size(); ++k)
      visit(weights.lines[k], rows.lines().stated()[k].period, rows.lines().target(k));
  };
  for_each_weight([&](double weight, std::size_t t, double /*target*/) {
    largest[t] = std::max(largest[t], std::abs(weight));
  });
  for_each_weight([&](double& weight, std::size_t t, double target) {
    if (largest[t] > 0) weight /= largest[t];
    sides[t] += largest[t] > 0 ? weight * target : NAN;
  });
  return sides;
}

bool has_fraction(std::span<const MixedPeriod> pools) {
  const auto is_fraction = [](double units) {
    return std::abs(units - std::round(units)) > least_cut_fraction;
  };
  return std::ranges::any_of(
      pools, [&](const MixedPeriod& mixed) { return is_fraction(mixed.on) || is_fraction(mixed.starts); });
}

using Cuts = std::vector<std::shared_ptr<const TreeRow>>;

/// The cuts that are broken the furthest first: in MW, or for lines in money.
Cuts broken_cuts(Source source, const Bundle& bundle, Fleet& fleet, const Grid<MixedPeriod>& mixed) {
  const Problem& problem = fleet.problem();
  const PricedRows& rows = bundle.rows();
  std::vector<std::pair<double, std::shared_ptr<const TreeRow>>> found;
  std::vector<double> largest;
  for (PricePoint& weights :
       source == Source::line ? line_row_weights(bundle, problem) : base_row_weights(bundle, problem)) {
    const std::vector<double> sides = normalise(weights, rows, problem, largest);
    const Grid<double> earnings = rows.lines().earnings(weights.lines);
    fleet.set_prices(rows.multipliers(weights, earnings));
    for (std::size_t t = 0; t < problem.periods(); ++t) {
      if (std::isnan(sides[t]) ||
          !(has_fraction(mixed.row(t)) || (t + 1 < problem.periods() && has_fraction(mixed.row(t + 1)))))
        continue;
      const BoundedColumns& bounded = rows.bounded[t];
      const ColumnPrices own = column_prices(weights, earnings, t);
      std::vector<BaseTerm> terms;
      terms.reserve(bundle.pools().size() + bounded.levels.size());
      for (std::size_t k = 0; k < bundle.pools().size(); ++k)
        terms.push_back(base_term(fleet, bundle.pools()[k], mixed, k, t));
      bounded.for_each_choice([&](ColumnChoice choice, std::size_t k) {
        terms.push_back(base_term(choice, &bounded.levels[k], own));
      });
      BaseRow base(std::move(terms), sides[t]);
      if (const double violation = base.search(); violation > 0)
        found.emplace_back(violation * (source == Source::line ? largest[t] : 1),
                           std::make_shared<TreeRow>(base.cut(bundle, own, problem, t, source)));
    }
  }
  std::ranges::stable_sort(found, std::greater{}, [](const auto& entry) { return entry.first; });
  return column_of<Cuts::value_type>(found, [](const auto& entry) { return entry.second; });
}

/// The resource whose commitment counts the most in a cut, and the period.
std::pair<std::ptrdiff_t, std::size_t> subject_of_cut(const Cuts::value_type& cut) {
  const auto most =
      std::ranges::max_element(cut->weights, {}, [](const RunWeights& own) { return std::abs(own.on); });
  return {most - cut->weights.begin(), cut->begin};
}

}  // namespace

std::vector<std::shared_ptr<const TreeRow>> rounding_cuts(const Bundle& bundle, Fleet& fleet,
                                                          std::size_t most) {
  const Grid<MixedPeriod> mixed = mixed_plans(bundle, fleet);
  Cuts cuts;
  std::vector<int> in_period(fleet.problem().periods());
  for (auto& cut : broken_cuts(Source::system, bundle, fleet, mixed)) {
    if (cuts.size() < most && in_period[cut->begin]++ < most_in_a_period) cuts.push_back(std::move(cut));
  }
  Cuts of_lines = broken_cuts(Source::line, bundle, fleet, mixed);
  const std::size_t by_size = bundle.pools().size() * in_period.size() / pool_periods_per_line_cut;
  of_lines.resize(std::min(of_lines.size(), std::max(by_size, least_line_cuts)));
  // The master passes over the blocks of rows in which a pool's plans agree.
  std::ranges::stable_sort(of_lines, {}, subject_of_cut);
  cuts.insert(cuts.end(), of_lines.begin(), of_lines.end());
  return cuts;
}

}  // namespace ecodispatch
