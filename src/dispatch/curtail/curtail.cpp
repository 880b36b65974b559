#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/coupling.hpp"
#include "dispatch/curtail/curtailed_dispatch.hpp"
#include "dispatch/methods.hpp"

namespace ecodispatch {
namespace {

constexpr int free_rounds = 100;
constexpr int tightening_rounds = 100;

class Curtailment {
 public:
  Curtailment(const Problem& problem, const Settings& settings)
      : problem_(problem),
        trace_(settings.trace),
        dispatch_(problem, settings.reciprocal_factors),
        thresholds_(limits_.size(), unlimited) {}

  Solution run();

 private:
  [[nodiscard]] double emitted(std::size_t k) {
    return problem_.activity(*limits_[k].row, dispatch_.solution().power);
  }
  [[nodiscard]] bool meets(std::size_t k, double tolerance) {
    return emitted(k) <= limits_[k].cap + tolerance * problem_.scale_of(*limits_[k].row);
  }
  /// Dispatches the whole horizon; the first limit that is then exceeded.
  std::optional<std::size_t> first_unmet();
  std::optional<std::size_t> first_out_of_reach();
  void search(std::size_t k, int round, double at_most);

  const Problem& problem_;
  std::vector<TraceTable>* trace_;
  CurtailedDispatch dispatch_;
  const std::vector<Limit>& limits_ = dispatch_.limits();
  std::vector<double> thresholds_;
};

std::optional<std::size_t> Curtailment::first_unmet() {
  dispatch_.run(thresholds_, 0, problem_.periods());
  for (std::size_t k = 0; k < thresholds_.size(); ++k) {
    if (!meets(k, 1e-9)) return k;
  }
  return std::nullopt;
}

/// The feasibility test of section 4.7, on each limit that the economic dispatch exceeds.
std::optional<std::size_t> Curtailment::first_out_of_reach() {
  std::vector<double> economic;
  for (std::size_t k = 0; k < thresholds_.size(); ++k) economic.push_back(emitted(k));
  for (std::size_t k = 0; k < thresholds_.size(); ++k) {
    const Limit& limit = limits_[k];
    if (economic[k] <= limit.cap) continue;
    dispatch_.run_least_emission(k);
    if (trace_ != nullptr) {
      trace_->push_back({"Feasibility test: " + limit.row->subject,
                         {"economic", "cap", "minimum"},
                         {{economic[k], limit.cap, emitted(k)}}});
    }
    if (!meets(k, 1e-9)) return k;
  }
  return std::nullopt;
}

/// Bisects limit k's threshold with the others held. The fallback makes emissions jump, so the search ends on
/// the bracket's width and keeps the end that meets the cap.
void Curtailment::search(std::size_t k, int round, double at_most) {
  const Limit& limit = limits_[k];
  TraceTable table{fmt::format("Curtailment, round {}: {}", round, limit.row->subject),
                   {"iteration", "threshold", "emitted", "cap", "fallback periods"}};
  const auto meets_at = [&](double threshold) {
    thresholds_[k] = threshold;
    dispatch_.run(thresholds_, limit.begin, limit.end);
    if (trace_ != nullptr) {
      table.rows.push_back({static_cast<double>(table.rows.size()), threshold, emitted(k), limit.cap,
                            static_cast<double>(dispatch_.fallbacks())});
    }
    return meets(k, 0);
  };
  if (!meets_at(at_most)) {
    auto [low, high] = dispatch_.bracket(k);
    const double width = 1e-12 * (high - low);
    for (high = std::min(high, at_most); high - low > width;) {
      const double middle = std::midpoint(low, high);
      (meets_at(middle) ? low : high) = middle;
    }
    thresholds_[k] = low;
  }
  if (trace_ != nullptr) trace_->push_back(std::move(table));
}

Solution Curtailment::run() {
  std::optional<std::size_t> unmet = first_unmet();
  if (!unmet && trace_ != nullptr) dispatch_.run(thresholds_, 0, problem_.periods(), trace_);
  if (unmet) {
    if (const auto k = first_out_of_reach()) {
      return {
          .failure = fmt::format(
              "the thesis's minimum-emission dispatch exceeds the cap on {}; the exact method can meet it",
              limits_[*k].row->subject)};
    }
  }
  // Searching each threshold once, or each apart from the others as section 4.9 says, breaks caps that
  // the thesis's own tables meet. So the searches repeat until none moves. Should they go round in a
  // circle, thresholds may from then on only fall.
  bool moved = unmet.has_value();
  for (int round = 1; moved && round <= free_rounds + tightening_rounds; ++round) {
    moved = false;
    for (std::size_t k = 0; k < thresholds_.size(); ++k) {
      const double before = thresholds_[k];
      search(k, round, round <= free_rounds ? unlimited : before);
      moved |= thresholds_[k] != before &&
               !(std::abs(thresholds_[k] - before) <= 1e-10 * dispatch_.bracket(k).high);
    }
    moved &= thresholds_.size() > 1;
    unmet = first_unmet();
  }
  if (!dispatch_.solved())
    return {.failure = "the coordination equations did not converge; try the exact method"};
  if (unmet) {
    return {.failure =
                fmt::format("curtailment found no thresholds that meet the cap on {}; the exact method can",
                            limits_[*unmet].row->subject)};
  }
  Solution solution = std::move(dispatch_.solution());
  if (!obeys_coupling(problem_, solution.power)) {
    return {.failure = "curtailment cannot hold a reserve that the losses eat into; the exact method can"};
  }
  solution.outcome = Outcome::solved;
  solution.thresholds = thresholds_;
  return solution;
}

}  // namespace

Solution solve_curtail(const Problem& problem, const Settings& settings) {
  return Curtailment(problem, settings).run();
}

}  // namespace ecodispatch
