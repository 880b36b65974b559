#include "dispatch/nonconvex/day/day_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dispatch/nonconvex/day/exact_periods.hpp"
#include "dispatch/nonconvex/day/period_prices.hpp"
#include "dispatch/nonconvex/day/windows.hpp"
#include "model/machine.hpp"

namespace ecodispatch {
namespace {

// Work is counted in the additions of Lattice::sweep_work(), and not in seconds, so that runs repeat.
constexpr double work_per_window = 4e7;
constexpr double price_work_per_node = 2e4;
constexpr double work_per_turn = 4e9;  ///< The bound and the windows take turns.
constexpr double most_work_per_period = 2e10;
constexpr double most_lattice_nodes = 3e6;

constexpr double nodes_for_prices = 320;  ///< Of a unit in a period.
constexpr double fewest_nodes = 40;       ///< Likewise, on the first lattice.
constexpr double first_price_step = 0.02;
constexpr double later_price_step = 0.004;
/// With more units times periods, a whole day is polished for one round, and the windows do the rest.
constexpr double slots_of_a_large_day = 1000;

constexpr int sweeps_per_check = 5;  ///< Odd, so that drafts run both ways.
/// A lattice is spent when a check finds less than this share of the gap closed.
constexpr double least_share_closed = 0.008;
constexpr int most_idle_lattices = 3;  ///< That close no more than that either.
constexpr int lattices_without_schedule = 4;

constexpr double arcs_to_prove_prices = 1e5;  ///< As in PeriodEffort.
constexpr double arcs_to_prove_curves = 2e6;
constexpr double share_left_to_periods = 0.05;  ///< Of the gap.

/// The windows have stalled after so many without a gain, for each unit and period.
constexpr double idle_windows_per_slot = 3;
constexpr double idle_windows_before_rival = 0.7;  ///< Likewise.
constexpr double least_window_gain = 1e-7;         ///< Of the objective.
/// Stalled windows get this share of the bound's work, and give up after so many times as long again.
constexpr double share_of_stalled_windows = 0.25;
constexpr double patience_after_bound = 10;
/// A schedule that is just within the gap is cheap to improve. So the windows go on until they stall, have
/// been so many, or leave only that share of the gap.
constexpr std::size_t windows_despite_proof = 2000;
constexpr double share_of_gap_to_spare = 0.1;

bool is_gain(double before, double after) { return before - after > least_window_gain * std::abs(after); }

class DaySearch {
 public:
  DaySearch(const RampedDay& day, double fixed_cost, double gap, int threads, Deadline& deadline)
      : day_(day), fixed_cost_(fixed_cost), gap_(gap), threads_(threads), deadline_(deadline) {}

  Solution run(double known_bound) {
    bound_ = known_bound - fixed_cost_;
    start();
    while (!is_over()) {
      const double work = is_within(gap_) || !curves_ ? work_per_turn : raise_curves();
      if (has_schedule()) redo_windows(have_windows_stalled(1) ? share_of_stalled_windows * work : work);
    }
    if (!has_schedule()) return {.bound = bound_ + fixed_cost_};
    // This also gives the prices that hold near the schedule.
    DaySchedule last = deadline_.left() > 0 || !is_large() ? polish(best_.power) : DaySchedule{};
    last.lambda.resize(day_.periods());
    return {.outcome = Outcome::solved,
            .power = std::move(last.objective < best_.objective ? last.power : best_.power),
            .lambda = std::move(last.lambda),
            .bound = bound_ + fixed_cost_};
  }

 private:
  [[nodiscard]] bool has_schedule() const { return best_.objective < unlimited; }
  [[nodiscard]] double slots() const { return static_cast<double>(day_.periods() * day_.units()); }
  [[nodiscard]] bool is_large() const { return slots() > slots_of_a_large_day; }
  [[nodiscard]] bool is_within(double gap) const {
    return has_schedule() && best_.objective - bound_ <= gap * std::abs(best_.objective + fixed_cost_);
  }
  /// How far the schedule lies above a value, or a guess while there is none.
  [[nodiscard]] double distance_from(double value) const {
    constexpr double guessed_gap = 0.02;
    return has_schedule() ? std::max(best_.objective - value, gap_ * std::abs(value))
                          : guessed_gap * std::abs(value);
  }
  [[nodiscard]] bool have_windows_stalled(double patience) const {
    return static_cast<double>(idle_windows_) >= patience * idle_windows_per_slot * slots();
  }

  bool is_over() {
    if (!report() || is_within(share_of_gap_to_spare * gap_)) return true;
    if (!has_schedule()) return !curves_ || lattices_ > lattices_without_schedule;
    if (is_within(gap_))
      return have_windows_stalled(1) || batches_ * windows_per_batch >= windows_despite_proof;
    return !curves_ && have_windows_stalled(patience_after_bound);
  }

  bool report() { return deadline_.report(best_.objective + fixed_cost_, bound_ + fixed_cost_); }

  void raise_bound(double bound) {
    constexpr double rounding = 1e-11;
    if (std::isfinite(bound)) bound_ = std::max(bound_, bound - rounding * std::abs(bound));
  }

  DaySchedule polish(const Grid<double>& power) {
    return polish_day(day_, power, is_large() ? -unlimited : unlimited,
                      [&] { return deadline_.may_finish(); });
  }

  void offer(const Grid<double>& power) {
    if (has_schedule() && !deadline_.goes_on()) return;
    keep(polish(power));
    report();
  }

  void keep(const DaySchedule& schedule) {
    DaySchedule spliced = splice_days(day_, best_, schedule);
    if (is_gain(best_.objective, spliced.objective)) idle_windows_ = 0;
    if (spliced.objective < best_.objective) best_ = std::move(spliced);
  }

  /// With losses the lattice's `value` is only an estimate.
  void prove(const PriceCurves& curves, double value, double arcs) {
    const PeriodEffort effort{share_left_to_periods * distance_from(value), arcs, threads_};
    if (std::isfinite(value)) raise_bound(bound_by_exact_periods(day_, curves, effort, deadline_));
  }

  void raise_prices(double spacing, double first_step) {
    price_spacing_ = spacing;
    prices_ = raise_period_prices(day_, prices_.point, spacing, first_step, deadline_);
    if (!day_.has_losses())
      raise_bound(prices_.bound);
    else if (deadline_.goes_on())
      prove(PriceCurves(Lattice(day_, prices_.point, spacing)), prices_.bound, arcs_to_prove_prices);
  }

  [[nodiscard]] double lattice_nodes_at(double spacing) const {
    return day_.total_width() / spacing + slots();
  }

  void start() {
    const double nodes = std::min(nodes_for_prices, most_lattice_nodes / 2 / slots());
    const double spacing = spacing_for(day_, nodes);
    const double coarse = spacing * std::exp2(std::max(std::floor(std::log2(nodes / fewest_nodes)), 0.0));
    prices_.point = rough_operating_point(day_);
    raise_prices(coarse, first_price_step);
    if (!std::isfinite(prices_.bound)) return;
    offer(prices_.paths);
    if (!deadline_.goes_on()) return;
    raise_prices(spacing, later_price_step);
    latest_draft_ = prices_.paths;
    offer(prices_.paths);
    point_ = prices_.point;
    if (has_schedule()) point_.power = best_.power;
    if (deadline_.goes_on()) curves_.emplace(Lattice(day_, point_, coarse));
  }

  /// One turn of sweeps. Returns its work.
  double raise_curves() {
    double work = 0;
    while (curves_ && work < work_per_turn && !is_within(gap_)) {
      const std::optional<double> value =
          curves_->sweep(distance_from(prices_.bound), [&] { return report(); });
      if (!value) break;
      work += curves_->lattice().sweep_work();
      if (!day_.has_losses()) raise_bound(*value);
      if (++sweeps_ % sweeps_per_check != 0) continue;
      const PriceCurves::Draft draft = curves_->draft();
      latest_draft_ = draft.power;
      const bool curves_lead = *value > prices_.bound;
      if (!has_schedule() || (curves_lead && draft.estimate < best_.objective)) offer(draft.power);
      const bool makes_headway = *value - checked_value_ > least_share_closed * distance_from(*value);
      checked_value_ = *value;
      if (makes_headway) continue;
      return work + refine();
    }
    return work;
  }

  /// Returns its work.
  double refine() {
    double work = 0;
    // With many units the prices lead, and a finer lattice costs them far less.
    if (checked_value_ < prices_.bound) {
      if (const double nodes = lattice_nodes_at(price_spacing_ / 2); nodes <= most_lattice_nodes) {
        raise_prices(price_spacing_ / 2, later_price_step);
        work = nodes * price_work_per_node;
      }
    } else if (day_.has_losses()) {
      prove(*curves_, checked_value_, arcs_to_prove_curves);
    }
    // What is left then is the gap of the decomposition itself.
    const bool has_paid = !has_schedule() || checked_value_ - coarser_value_ >
                                                 least_share_closed * distance_from(checked_value_);
    idle_lattices_ = has_paid ? 0 : idle_lattices_ + 1;
    coarser_value_ = std::exchange(checked_value_, -unlimited);
    ++lattices_;
    const Lattice& lattice = curves_->lattice();
    if (!report() || idle_lattices_ == most_idle_lattices ||
        lattice_nodes_at(lattice.step / 2) > most_lattice_nodes ||
        4 * lattice.sweep_work() > most_work_per_period * static_cast<double>(day_.periods())) {
      curves_.reset();
      return work;
    }
    if (has_schedule()) point_.power = best_.power;
    curves_ = PriceCurves(Lattice(day_, point_, lattice.step / 2), *curves_);
    return work;
  }

  void redo_windows(double work) {
    const auto batches = static_cast<std::size_t>(work / work_per_window) / windows_per_batch + 1;
    for (std::size_t k = 0; k < batches && !is_over(); ++k) {
      if (static_cast<double>(idle_on_it_) >= idle_windows_before_rival * slots()) take_up_rival();
      if (!is_rival_) worked_on_ = best_;
      const double before = worked_on_.objective;
      improve_windows(day_, point_.prices, batches_++, threads_, deadline_, worked_on_);
      idle_windows_ += windows_per_batch;
      idle_on_it_ = is_gain(before, worked_on_.objective) ? 0 : idle_on_it_ + windows_per_batch;
      if (worked_on_.objective < before) keep(worked_on_);
    }
  }

  /// The windows turn from the best schedule to the latest draft, whose good stretches can be spliced into
  /// it, or back.
  void take_up_rival() {
    idle_on_it_ = 0;
    if (!is_rival_) worked_on_ = polish(latest_draft_);
    is_rival_ = !is_rival_ && worked_on_.objective < unlimited;
  }

  const RampedDay& day_;
  double fixed_cost_;
  double gap_;
  int threads_;
  Deadline& deadline_;

  DaySchedule best_;
  double bound_ = -unlimited;
  OperatingPoint point_;  ///< Of the curves, whose prices must stay.
  PeriodPrices prices_;
  double price_spacing_ = 0;
  std::optional<PriceCurves> curves_;  ///< Empty once the finest lattice is spent.
  double checked_value_ = -unlimited;
  int sweeps_ = 0;
  double coarser_value_ = -unlimited;
  int lattices_ = 0;
  int idle_lattices_ = 0;
  std::size_t batches_ = 0;
  std::size_t idle_windows_ = 0;  ///< Since the best schedule last gained.
  Grid<double> latest_draft_;
  DaySchedule worked_on_;
  bool is_rival_ = false;  ///< Or else `worked_on_` is the best.
  std::size_t idle_on_it_ = 0;
};

}  // namespace

bool is_ramped_day(const Problem& problem) {
  return problem.rows.empty() && ties_only_by_ramps_and_rows(problem);
}

Solution search_day(const Problem& problem, double known_bound, double gap, int threads, Deadline& deadline) {
  const PeriodModels models(problem);
  const std::optional<RampedDay> day = ramped_day_of(problem, models);
  if (!day) return {.bound = known_bound};
  const int team = std::min<int>(threads_for(SIZE_MAX, threads), windows_per_batch);
  return DaySearch(*day, problem.switching_cost, gap, team, deadline).run(known_bound);
}

}  // namespace ecodispatch
