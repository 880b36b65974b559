// The steps of the dual active-set method: a direction, a search along it, and a change of the active set.
#include <algorithm>
#include <cmath>
#include <limits>

#include "dispatch/congested/dual_active_set.hpp"

namespace ecodispatch {
namespace {

// As shares of the direction's largest entry.
constexpr double rounded_rate = 1e-11;
constexpr double drifted_rate = 1e-9;

constexpr double remote_price = 1e4;  // In typical slopes.
/// A rebuild costs as much as many steps, so it waits for one update per so many rows.
constexpr std::size_t rows_per_update = 10;
constexpr double negligible_move = 1e-11;  // MW

}  // namespace

/// Makes the active rows hold. Without curvature the marginal segments do that alone, and the prices stay.
void DualActiveSet::newton_step() {
  if (!curved_.empty()) measure();
  inverse_.clear(column_);
  std::ranges::copy(residuals_, column_.rows.begin());
  inverse_.multiply(column_, first_.solved);
  for (std::size_t k = 0; k < linear_.size(); ++k) values_[linear_[k]] += first_.solved.segments[k];
  std::ranges::fill(residuals_, 0);
  is_settled_ = true;
  if (rows_.size() == linear_.size()) return;

  direction_ = first_.solved.rows;
  set_rates();
  const auto moves = [&](std::size_t j) {
    return states_[j] == State::marginal &&
           std::abs(rates_[segments_[j].place]) * gives_[j] > negligible_move;
  };
  const double curvature = curvature_along(std::nullopt);
  if (curvature == 0 || std::ranges::none_of(curved_, moves)) return;
  const LongStep::Stop stop = search(curvature, curvature, 0);
  advance(stop.at);
  if (!stop.corner && long_step_.passed().empty()) return;
  pivot(std::nullopt, stop);
}

DualActiveSet::Progress DualActiveSet::cure(Cause cause) {
  double factor = -1;
  if (!cause.segment) {
    border_new_row(first_);
  } else if (const std::size_t j = *cause.segment; gives_[j] == 0) {
    border_removal(&KktInverse::Parts::segments, std::ranges::find(linear_, j) - linear_.begin(), first_);
    factor = std::copysign(1.0, cause.amount);
  } else {
    border_segment(j, 1 / gives_[j], first_);
    factor = std::copysign(1 / (first_.pivot + 1 / gives_[j]), cause.amount);
  }
  direction_ = first_.solved.rows;
  for (double& entry : direction_) entry *= factor;

  // The prices of the other marginal linear segments should stay, so their rates show the inverse's error.
  const double size = set_rates();
  double error = 0;
  for (const std::size_t j : linear_) {
    if (j != cause.segment) error = std::max(error, std::abs(rates_[segments_[j].place]));
  }
  if (error > drifted_rate * size && updates_ > rows_.size() / rows_per_update) {
    rebuild();
    reprice();
    return Progress::made;
  }
  least_rate_ = std::max(least_rate_, 10 * error);

  const double curvature = curvature_along(cause.segment);
  const LongStep::Stop stop = search(std::abs(cause.amount), curvature, tolerance_ / 2);
  if (!std::isfinite(stop.at)) return Progress::endless;
  if (stop.at * size > remote_price * price_scale_) {  // Rounding alone may have ended a ray.
    second_.solved.rows = direction_;
    if (refutes(second_.solved.rows)) return Progress::endless;
    combine(direction_, rates_);
  }
  // This is the border's pivot without the cancellation.
  const double give = cause.segment ? gives_[*cause.segment] : 0;
  first_.pivot = -curvature / (give == 0 ? 1 : give * std::abs(factor));
  if (cause.segment) put_at(*cause.segment, cause.amount > 0 ? State::high : State::low);
  advance(stop.at);
  pivot(cause, stop);
  return Progress::made;
}

/// Returns the size of the direction.
double DualActiveSet::set_rates() {
  combine(direction_, rates_);
  double size = 0;
  for (const double entry : direction_) size = std::max(size, std::abs(entry));
  least_rate_ = rounded_rate * size;
  return size;
}

double DualActiveSet::curvature_along(std::optional<std::size_t> without) const {
  double sum = 0;
  for (const std::size_t j : curved_) {
    const double rate = rates_[segments_[j].place];
    if (states_[j] == State::marginal && j != without && std::abs(rate) > least_rate_)
      sum += rate * rate * gives_[j];
  }
  return sum;
}

LongStep::Stop DualActiveSet::search(double slope, double curvature, double flat) {
  using Kind = LongStep::Kind;
  long_step_.begin(passing_tolerance_, segments_.size() + rows_.size());
  for (std::uint32_t r = 0; r < rows_.size(); ++r) {
    const double rate = -direction_[r];
    if (rate > least_rate_ && !rows_[r].is_equation)
      long_step_.add(
          {rows_[r].multiplier / rate, rate, std::numeric_limits<double>::infinity(), 0, r, Kind::wall});
  }
  for (std::uint32_t j = 0; j < segments_.size(); ++j) {
    const Segment& own = segments_[j];
    const double change = rates_[own.place];
    const double rate = std::abs(change);
    const double width = own.high - own.low;
    if (states_[j] != (change > 0 ? State::low : State::high) || rate <= least_rate_ || width == 0) continue;
    const double to_low = (costs_[j] - prices_[own.place]) / change;
    if (gives_[j] == 0) {
      if (to_low < 0)
        costs_[j] = prices_[own.place];  // Else the step could lose height, and steps could cycle.
      long_step_.add({to_low, rate, rate * width, 0, j, Kind::kink});
    } else {
      const auto [from, until] = std::minmax({to_low, to_low + width * own.curvature / change});
      long_step_.add({from, rate, rate * rate * gives_[j], until, j, Kind::arc});
    }
  }
  return long_step_.run(slope, curvature, flat);
}

/// Leaves the curved segments that become marginal in `waiting_`.
void DualActiveSet::advance(double length) {
  for (std::size_t r = 0; r < rows_.size(); ++r) rows_[r].multiplier += length * direction_[r];
  for (std::size_t p = 0; p < prices_.size(); ++p) prices_[p] += length * rates_[p];
  for (const std::size_t j : curved_) {
    if (states_[j] == State::marginal) values_[j] += length * rates_[segments_[j].place] * gives_[j];
  }
  waiting_.clear();
  for (const LongStep::Point& point : long_step_.passed()) {
    const std::size_t j = point.item;
    if (point.kind == LongStep::Kind::arc && point.until >= length) {
      values_[j] += (length - point.at) * rates_[segments_[j].place] * gives_[j];
      waiting_.push_back(j);
    } else {
      put_at(j, states_[j] == State::low ? State::high : State::low);
    }
  }
}

/// `first_` is the border of the cause. It is paired with the corner at which the step stopped, or else with
/// the curved segment that takes most of it over.
void DualActiveSet::pivot(std::optional<Cause> cause, const LongStep::Stop& stop) {
  const bool drops_row = stop.corner && stop.corner->kind == LongStep::Kind::wall;
  const bool has_second = stop.corner || !waiting_.empty();
  if (drops_row) {
    border_removal(&KktInverse::Parts::rows, stop.corner->item, second_);
  } else if (stop.corner) {
    const std::size_t j = stop.corner->item;
    costs_[j] = prices_[segments_[j].place];  // They differ by no more than the tolerance.
    border_segment(j, 0, second_);
    keep_linear(j, second_);
  } else if (has_second) {
    const auto most = std::ranges::max_element(waiting_, {}, [&](std::size_t j) {
      return rates_[segments_[j].place] * rates_[segments_[j].place] * gives_[j];
    });
    border_segment(*most, -1 / gives_[*most], second_);
    states_[*most] = State::marginal;
    waiting_.erase(most);
  }
  if (cause && has_second) {
    pivot_pair();
  } else if (cause || has_second) {
    inverse_.update(cause ? first_ : second_);
  }
  if (drops_row) {
    offered_.push_back(rows_[stop.corner->item]);
    remove_row(stop.corner->item);
  }
  if (cause && cause->segment && gives_[*cause->segment] == 0) {
    const auto left = std::ranges::find(linear_, *cause->segment);
    inverse_.remove_segment(left - linear_.begin());
    *left = linear_.back();
    linear_.pop_back();
  }
  for (const std::size_t j : waiting_) free_curved(j);
  ++updates_;
  ++steps_;
  polishes_ = 0;
  is_settled_ = false;
}

}  // namespace ecodispatch
