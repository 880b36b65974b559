// Which step the dual active-set method takes next, and when it ends.
#include "dispatch/congested/dual_active_set.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "dispatch/congested/dense_kernels.hpp"

namespace ecodispatch {
namespace {

// In the units of the segments, which are MW.
constexpr double strict_miss = 2e-9;
constexpr double lenient_miss = 1e-7;  ///< Where the strict one can be neither met nor refuted.
constexpr double polished_residual = 1e-10;
constexpr double drifted_residual = 1e-5;

// As shares of a typical slope.
constexpr double coarse_perturbation = 1e-6;
constexpr double fine_perturbation = 3e-11;
constexpr double unnoticed_price = 1e-11;
constexpr double least_rise_of_a_curve = 1e-9;

/// Fixing a curved segment must leave this share of the dual's curvature in every direction.
constexpr double least_curvature_left = 1e-3;
/// The share of the perturbation by which a step may pass a kink, for the sake of a larger pivot.
constexpr double passing_share = 1e-5;
constexpr int most_polishes = 3;
constexpr std::size_t turns_per_item = 20;

}  // namespace

DualActiveSet::DualActiveSet(std::size_t places, std::span<const Segment> segments)
    : places_(places),
      own_segments_(segments.size()),
      segments_(segments.begin(), segments.end()),
      states_(segments.size(), State::low),
      values_(segments.size()),
      costs_(segments.size()),
      gives_(segments.size()),
      totals_(places),
      prices_(places),
      rates_(places) {
  curved_.reserve(segments.size());
  waiting_.reserve(segments.size());
}

std::size_t DualActiveSet::add_relief(double price) {
  segments_.push_back({totals_.size(), 0, std::numeric_limits<double>::infinity(), price});
  states_.push_back(State::low);
  costs_.push_back(price);
  for (Vector* series : {&values_, &gives_, &totals_, &prices_, &rates_}) series->push_back(0);
  return segments_.back().place;
}

DualActiveSet::Verdict DualActiveSet::solve(Screen& screen) {
  take_changes();
  const bool is_warm = !rows_.empty();
  Verdict verdict = attempt(screen);
  if (verdict == Verdict::unfinished && is_warm) verdict = attempt(screen);
  return verdict;
}

/// Unless it finds the optimum, it leaves no active rows.
DualActiveSet::Verdict DualActiveSet::attempt(Screen& screen) {
  // Ties would stall the climb, so they are broken. The second, finer climb seldom has a step left to take.
  for (const double perturbation : {coarse_perturbation, fine_perturbation}) {
    for (std::size_t j = 0; j < segments_.size(); ++j) costs_[j] = segments_[j].slope;
    reprice();
    break_ties(perturbation);
    polishes_ = 1;
    const std::size_t before = steps_;
    if (const Verdict verdict = climb(screen); verdict != Verdict::optimal) {
      rows_.clear();
      offered_.clear();
      rebuild();
      return verdict;
    }
    if (steps_ == before) break;
  }
  finish();
  return Verdict::optimal;
}

void DualActiveSet::take_changes() {
  // The geometric mean, since a few slopes are penalties.
  double exponents = 0;
  double count = 0;
  for (const Segment& own : segments()) {
    const double size = std::abs(own.slope) + own.curvature * (own.high - own.low);
    if (size == 0 || own.low == own.high) continue;
    exponents += std::ilogb(size);
    ++count;
  }
  price_scale_ = count > 0 ? std::ldexp(1.0, static_cast<int>(exponents / count)) : 1;
  price_tolerance_ = unnoticed_price * price_scale_;
  tolerance_ = strict_miss;
  steps_ = 0;
  offered_.clear();
  screened_totals_.clear();

  const bool was_curved = !curved_.empty();
  bool is_stale = std::erase_if(rows_, [](const Row& row) { return std::isinf(row.bound); }) > 0;
  curved_.clear();
  for (std::size_t j = 0; j < own_segments_; ++j) {
    const Segment& own = segments_[j];
    const bool bends = own.curvature * (own.high - own.low) > least_rise_of_a_curve * price_scale_;
    const double give = bends ? 1 / own.curvature : 0;
    is_stale |= states_[j] == State::marginal && give != gives_[j];
    gives_[j] = give;
    if (bends) curved_.push_back(j);
  }
  if (is_stale || was_curved == curved_.empty()) rebuild();
}

/// Moves the cost of each linear segment at an end away from its price, each by another amount.
void DualActiveSet::break_ties(double perturbation) {
  constexpr std::uint32_t golden = 2654435769;  // Its multiples spread evenly (Knuth 1973, 6.4).
  for (std::size_t j = 0; j < segments_.size(); ++j) {
    if (gives_[j] != 0 || states_[j] == State::marginal) continue;
    const auto hash = static_cast<std::uint32_t>(j * j + j + 1) * golden;
    const double shift = perturbation * std::max(price_scale_, std::abs(costs_[j])) * (1 + 0x1p-32 * hash);
    const double price = prices_[segments_[j].place];
    costs_[j] =
        states_[j] == State::low ? std::max(costs_[j], price) + shift : std::min(costs_[j], price) - shift;
  }
  passing_tolerance_ = passing_share * perturbation * price_scale_;
}

DualActiveSet::Verdict DualActiveSet::climb(Screen& screen) {
  for (std::size_t turn = 0; turn < turns_per_item * (segments_.size() + rows_.size() + 10); ++turn) {
    const Progress progress = step();
    if (progress == Progress::endless) {
      if (refutes(direction_)) return Verdict::infeasible;
      if (tolerance_ == lenient_miss) break;
      tolerance_ = lenient_miss;
      rebuild();
      reprice();
    }
    if (progress != Progress::none || polish()) continue;
    if (!has_moved_since_screen()) return measure() <= lenient_miss ? Verdict::optimal : Verdict::unfinished;
    // Where there is no solution, the multipliers show it long before they run off along a ray.
    direction_.clear();
    for (const Row& row : rows_) direction_.push_back(row.multiplier);
    if (refutes(direction_)) return Verdict::infeasible;
    offered_.clear();
    if (!screen.offer(*this, offered_)) break;
  }
  return Verdict::unfinished;
}

DualActiveSet::Progress DualActiveSet::step() {
  if (!is_settled_) {
    newton_step();
    return Progress::made;
  }
  if (const Progress progress = cure_curved_segments(); progress != Progress::none) return progress;
  if (const std::optional<Cause> cause = worst_linear_segment()) return cure(*cause);
  return cure_offered_row();
}

/// Removes the rounding that the steps have gathered. False if there is nothing left to do.
bool DualActiveSet::polish() {
  const double error = measure();
  if (polishes_ > 0 && (error <= polished_residual || polishes_ > most_polishes)) return false;
  const bool has_drifted =
      updates_ > 0 && error > (polishes_ < most_polishes ? drifted_residual : strict_miss);
  if (has_drifted) rebuild();
  if (has_drifted || polishes_ == 0) reprice();
  ++polishes_;
  is_settled_ = false;
  return true;
}

bool DualActiveSet::has_moved_since_screen() {
  double distance = screened_totals_.empty() ? 1 : 0;
  screened_totals_.resize(totals_.size());
  for (std::size_t p = 0; p < totals_.size(); ++p) distance += std::abs(totals_[p] - screened_totals_[p]);
  if (distance <= strict_miss) return false;
  screened_totals_ = totals_;
  return true;
}

/// Fixes all that are out of range at once, but for those that the active rows cannot do without.
DualActiveSet::Progress DualActiveSet::cure_curved_segments() {
  std::optional<Cause> needed;
  for (const std::size_t j : curved_) {
    const double amount = excess(j);
    if (states_[j] != State::marginal || std::abs(amount) <= tolerance_) continue;
    border_segment(j, 1 / gives_[j], first_);
    if (-first_.pivot * gives_[j] > least_curvature_left) {
      inverse_.update(first_);
      ++updates_;
      put_at(j, amount > 0 ? State::high : State::low);
      is_settled_ = false;
      polishes_ = 0;
    } else if (!needed || std::abs(amount) > std::abs(needed->amount)) {
      needed = {j, amount};
    }
  }
  if (!is_settled_) return Progress::made;
  return needed ? cure(*needed) : Progress::none;
}

/// By the steepest edge (Forrest and Goldfarb 1992).
std::optional<DualActiveSet::Cause> DualActiveSet::worst_linear_segment() const {
  std::optional<Cause> worst;
  double steepest = 0;
  for (std::size_t k = 0; k < linear_.size(); ++k) {
    const double amount = excess(linear_[k]);
    if (std::abs(amount) <= tolerance_ || amount * amount <= steepest * inverse_.edge_weight(k)) continue;
    steepest = amount * amount / inverse_.edge_weight(k);
    worst = {linear_[k], amount};
  }
  return worst;
}

DualActiveSet::Progress DualActiveSet::cure_offered_row() {
  sum_totals();
  Row* worst = nullptr;
  double most = tolerance_;
  for (Row& row : offered_) {
    double amount = violation(row);
    if (row.is_equation && amount < 0) {
      row.sign = -row.sign;
      amount = -amount;
    }
    if (amount <= most) continue;
    most = amount;
    worst = &row;
    if (row.is_equation) break;
  }
  if (worst == nullptr) return Progress::none;
  worst->multiplier = 0;
  add_row(*worst);
  offered_.erase(offered_.begin() + (worst - offered_.data()));
  residuals_.back() = most;
  return cure({std::nullopt, most});
}

/// Whether this combination of the active rows is violated, beyond rounding, wherever the segments stand.
bool DualActiveSet::refutes(std::span<double> combination) {
  double least = 0;
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    const Row& row = rows_[r];
    if (row.relief != no_relief || (!row.is_equation && combination[r] < 0)) combination[r] = 0;
    least += combination[r] * row.sign * row.bound - lenient_miss * std::abs(combination[r]);
  }
  combine(combination, rates_);
  for (const Segment& own : segments())
    least -= std::max(rates_[own.place] * own.low, rates_[own.place] * own.high);
  return least > 0;
}

/// Takes the tolerances out of the values and the multipliers, so that these give a valid bound.
void DualActiveSet::finish() {
  for (std::size_t j = 0; j < segments_.size(); ++j)
    values_[j] = std::clamp(values_[j], segments_[j].low, segments_[j].high);
  sum_totals();
  for (Row& row : rows_) {
    if (!row.is_equation) row.multiplier = std::max(row.multiplier, 0.0);
  }
  set_prices();
  for (Row& row : rows_) {
    if (row.relief == no_relief) continue;
    const double most = segments_[own_segments_ + row.relief - places_].slope;
    if (prices_[row.relief] > most) row.multiplier *= most / prices_[row.relief];
  }
  if (totals_.size() > places_) set_prices();
}

}  // namespace ecodispatch
