// Wood and Wollenberg's forward dynamic program. Keeping one path per combination forgets how long the other
// paths' units have been on or off, so it can miss the optimum.
#include <algorithm>
#include <map>
#include <numeric>

#include "commit/clock.hpp"
#include "commit/methods.hpp"
#include "commit/period_cost.hpp"

namespace ecodispatch {
namespace {

using Combination = std::vector<std::uint8_t>;

constexpr std::size_t window_units = 10;  ///< In a larger fleet, only so many around the margin vary freely.
constexpr std::size_t list_steps = 30;    ///< How far down the priority list to look beyond the margin.

struct Path {
  double cost = 0;
  std::size_t parent = 0;
  Combination on{};
  std::vector<Clock::State> clocks{};
  std::vector<std::optional<double>> power{};
  std::vector<double> deliverable{};
  double spare = unlimited;  ///< Beyond the reserve.
};

class Textbook {
 public:
  Textbook(const Problem& problem, const TextbookSettings& settings);
  std::optional<Commitment> run(Deadline& deadline);

 private:
  /// Where the unit can run in period `t` after this path, if it can.
  [[nodiscard]] std::optional<Interval> range_after(const Path& path, std::size_t t, std::size_t i) const;
  [[nodiscard]] std::vector<Combination> candidates(const Path& path, std::size_t t) const;
  [[nodiscard]] std::optional<Path> extend(const Path& path, std::size_t t, const Combination& on);

  const Problem& problem_;
  TextbookSettings settings_;
  PeriodCost dispatch_;
  std::vector<Clock> clocks_;
  std::vector<std::size_t> priority_;
};

Textbook::Textbook(const Problem& problem, const TextbookSettings& settings)
    : problem_(problem), settings_(settings), dispatch_(problem_), priority_(problem_.units()) {
  for (std::size_t i = 0; i < problem_.units(); ++i)
    clocks_.emplace_back(problem.resources[i].switching, problem_.resources[i].initially_on);
  std::iota(priority_.begin(), priority_.end(), 0);
  std::ranges::stable_sort(priority_, {}, [&](std::size_t i) {
    const Resource& unit = problem_.resources[i];
    return unit.pmax > 0 ? unit.objective_at(unit.pmax) / unit.pmax : unlimited;
  });
}

std::optional<Interval> Textbook::range_after(const Path& path, std::size_t t, std::size_t i) const {
  if (clocks_[i].step(path.clocks[i], t, true).cost == unlimited) return std::nullopt;
  const Resource& unit = problem_.resources[i];
  Interval range = dispatch_.full_range(i);
  if (path.on[i] == 0) {
    range.high = std::min(range.high, unit.start_limit);
  } else if (path.power[i]) {
    range = {std::max(range.low, *path.power[i] - unit.ramp_down),
             std::min(range.high, *path.power[i] + unit.ramp_up)};
  }
  return range.low <= range.high ? std::optional(range) : std::nullopt;
}

std::vector<Combination> Textbook::candidates(const Path& path, std::size_t t) const {
  Combination on(problem_.units());
  std::vector<std::size_t> free;
  std::vector<double> capacity = {0};  // With so many of the free units on.
  for (const std::size_t i : priority_) {
    const std::optional<Interval> range = range_after(path, t, i);
    const bool too_high_to_stop =
        path.on[i] != 0 && path.power[i].value_or(0) > problem_.resources[i].stop_limit + power_slack(0);
    if (too_high_to_stop || clocks_[i].step(path.clocks[i], t, false).cost == unlimited) {
      if (!range) return {};
      on[i] = 1;
      capacity.front() += range->high;
    } else if (range) {
      free.push_back(i);
      capacity.push_back(range->high);
    }
  }
  std::partial_sum(capacity.begin(), capacity.end(), capacity.begin());
  const auto enough =
      std::ranges::lower_bound(capacity, problem_.requirement(t) + problem_.reserve(t) - power_slack(0));
  const auto margin = std::min(static_cast<std::size_t>(enough - capacity.begin()), free.size());

  std::vector<Combination> all;
  const std::size_t window = settings_.priority_list ? 0 : std::min(free.size(), window_units);
  const std::size_t first = std::min(margin - std::min(margin, window / 2), free.size() - window);
  for (std::size_t k = 0; k < first; ++k) on[free[k]] = 1;
  for (std::size_t bits = 0; bits < std::size_t{1} << window; ++bits) {
    for (std::size_t k = 0; k < window; ++k) on[free[first + k]] = bits >> k & 1;
    all.push_back(on);
  }
  // In a large fleet the list is taken in strides, so that it reaches well beyond the margin.
  const std::size_t stride = 1 + free.size() / (4 * list_steps);
  for (std::size_t k = first + window; k < std::min(free.size(), margin + stride * list_steps); ++k) {
    on[free[k]] = 1;
    if ((k + 1) % stride == 0 || k + 1 == free.size()) all.push_back(on);
  }
  return all;
}

std::optional<Path> Textbook::extend(const Path& path, std::size_t t, const Combination& on) {
  double spare_before = path.spare;
  double switching = 0;
  for (std::size_t i = 0; i < on.size(); ++i) {
    switching += clocks_[i].step(path.clocks[i], t, on[i] != 0).cost;
    dispatch_.set_unit(i, on[i] != 0 ? range_after(path, t, i) : std::nullopt);
    // A stop lowers what the unit could have delivered in the period before.
    if (on[i] == 0)
      spare_before -= std::max(0.0, path.deliverable[i] - problem_.resources[i].stop_reserve_limit);
  }
  if (spare_before < -power_slack(0)) return std::nullopt;
  const double cost = dispatch_.solve().cost;
  if (cost == unlimited) return std::nullopt;

  Path longer{.cost = path.cost + switching + cost, .on = on, .spare = -problem_.reserve(t)};
  for (std::size_t i = 0; i < on.size(); ++i) {
    const bool holds_reserve = on[i] != 0 && problem_.resources[i].holds_reserve();
    longer.clocks.push_back(clocks_[i].step(path.clocks[i], t, on[i] != 0).next);
    longer.power.emplace_back(dispatch_.power()[i]);
    longer.deliverable.push_back(holds_reserve ? range_after(path, t, i)->high : 0);
    if (holds_reserve) longer.spare += longer.deliverable[i] - dispatch_.power()[i];
  }
  return longer;
}

std::optional<Commitment> Textbook::run(Deadline& deadline) {
  std::vector<std::vector<Path>> layers = {{Path{.deliverable = std::vector<double>(problem_.units())}}};
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    layers[0][0].on.push_back(problem_.resources[i].initially_on ? 1 : 0);
    layers[0][0].clocks.push_back(clocks_[i].initial());
    layers[0][0].power.push_back(problem_.resources[i].initial_power);
  }
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    dispatch_.set_period(t);
    std::map<std::string, Path> best;  // By combination.
    for (std::size_t parent = 0; parent < layers[t].size(); ++parent) {
      if (!deadline.report(unlimited, -unlimited)) return std::nullopt;
      Path& path = layers[t][parent];
      for (const Combination& on : candidates(path, t)) {
        std::optional<Path> longer = extend(path, t, on);
        const std::string key(on.begin(), on.end());
        if (!longer || (best.contains(key) && best[key].cost <= longer->cost)) continue;
        longer->parent = parent;
        best[key] = std::move(*longer);
      }
      path = {path.cost, path.parent, std::move(path.on)};  // Only the way back is still needed.
    }
    if (best.empty()) return std::nullopt;
    std::vector<Path>& kept = layers.emplace_back();
    for (auto& entry : best) kept.push_back(std::move(entry.second));
    std::ranges::stable_sort(kept, {}, &Path::cost);
    kept.resize(std::min(kept.size(), settings_.paths));
  }
  Commitment on(problem_.periods(), problem_.units(), 0);
  for (std::size_t t = problem_.periods(), k = 0; t > 0; k = layers[t--][k].parent)
    std::ranges::copy(layers[t][k].on, on.row(t - 1).begin());
  return on;
}

}  // namespace

std::optional<Commitment> textbook_commitment(const Problem& problem, const TextbookSettings& settings,
                                              Deadline& deadline) {
  return Textbook(problem, settings).run(deadline);
}

}  // namespace ecodispatch
