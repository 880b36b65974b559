#include <algorithm>
#include <cmath>
#include <set>

#include "expand/floors.hpp"
#include "expand/surrogate.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

/// Lists every mix that the floors cannot rule out, and tries them: first as a surrogate ranks them, to find
/// a better mix, and then from the lowest floor up, to raise the bound.
class WideSearch {
 public:
  WideSearch(Trials& trials, double target, Found& found)
      : trials_(trials),
        target_(target),
        found_(found),
        floors_(trials, false),
        surrogate_(trials.nothing().size()) {}

  std::optional<double> run();

 private:
  [[nodiscard]] double best() const { return trials_[*found_.cheapest].total_cost; }
  /// No mix with at most so much capital costs less to run.
  [[nodiscard]] double least_running_cost(double capital) const;
  /// Calls visit(mix) for each with at most so much capital, until that returns false.
  template <typename Visit>
  bool for_each_within(double capital, Mix& mix, std::size_t from, Visit visit) const;
  void list_cheaper_mixes();
  void list(const Mix& mix);
  /// Adds those that differ from `mix` by up to `steps` units, and have more capital than has been listed.
  void list_neighbours(Mix& mix, std::size_t from, int steps);
  /// Moves the most promising prospects out of the list, or those that hold the bound down.
  [[nodiscard]] std::vector<Prospect> take_batch(std::size_t size, bool for_bound);

  Trials& trials_;
  double target_;
  Found& found_;
  Floors floors_;
  Surrogate surrogate_;
  std::vector<Prospect> prospects_;
  double listed_capital_ = 0;
  double beyond_list_ = 0;  ///< A bound on the mixes with more capital than that.
  std::set<Mix> listed_beyond_;
};

double WideSearch::least_running_cost(double capital) const {
  Mix most = trials_.nothing();
  Mix one = most;
  const double initial = trials_.capital(one);
  for (std::size_t k = 0; k < most.size(); one[k++] = 0) {
    one[k] = 1;
    const double affordable = std::clamp((capital - initial) / (trials_.capital(one) - initial), 0.0, 1e9);
    most[k] = std::min(static_cast<std::size_t>(affordable + 1e-9),
                       trials_.system().candidates[k].max_units.value_or(SIZE_MAX));
  }
  return Floors(trials_, true).running_cost_without_reserve(most);
}

template <typename Visit>
bool WideSearch::for_each_within(double capital, Mix& mix, std::size_t from, Visit visit) const {
  if (from == mix.size()) return visit(mix);
  bool goes_on = true;
  const std::size_t most = trials_.system().candidates[from].max_units.value_or(SIZE_MAX);
  for (; goes_on && mix[from] <= most && trials_.capital(mix) <= capital; ++mix[from])
    goes_on = for_each_within(capital, mix, from + 1, visit);
  mix[from] = 0;
  return goes_on;
}

void WideSearch::list(const Mix& mix) {
  if (!trials_.is_allowed(mix)) return;
  const double emission = floors_.emission(mix);
  if (emission > target_ + 1e-9 * std::abs(target_)) return;
  const double cost = trials_.capital(mix) + floors_.running_cost(mix);
  if (cost < best()) prospects_.push_back({mix, cost, emission});
}

void WideSearch::list_cheaper_mixes() {
  const std::size_t most_listed = 200'000'000 / std::max<std::size_t>(trials_.system().periods(), 100);
  const double running = least_running_cost(unlimited);
  Mix mix = trials_.nothing();
  const double initial = trials_.capital(mix);
  // The floor on running rises as the capital that is worth spending falls.
  const double enough = running > -unlimited ? best() - least_running_cost(best() - running) : best();
  const auto fits = [&](double capital) {
    std::size_t count = 0;
    return for_each_within(capital, mix, 0, [&](const Mix& /*each*/) { return ++count <= most_listed; });
  };
  for (listed_capital_ = enough; !fits(listed_capital_);)
    listed_capital_ = std::lerp(initial, listed_capital_, 0.9);
  beyond_list_ = running > -unlimited ? best() - (enough - listed_capital_) : running;
  for_each_within(listed_capital_, mix, 0, [&](const Mix& each) {
    list(each);
    return true;
  });
}

void WideSearch::list_neighbours(Mix& mix, std::size_t from, int steps) {
  if (trials_.capital(mix) > listed_capital_ && listed_beyond_.insert(mix).second) list(mix);
  for (std::size_t k = from; steps > 0 && k < mix.size(); ++k) {
    const std::size_t count = mix[k];
    for (const std::size_t other : {count + 1, count - 1}) {
      mix[k] = other;
      if (other != SIZE_MAX) list_neighbours(mix, k, steps - 1);
    }
    mix[k] = count;
  }
}

std::vector<Prospect> WideSearch::take_batch(std::size_t size, bool for_bound) {
  const double best_cost = best();
  const Trials::Trial& initial = trials_[trials_.nothing()];
  // How far a mix is expected to miss, as a share of the cut that is asked or of the cost that is added.
  const double cut = std::max(initial.emission - target_, 1e-3 * std::abs(target_)) + 1e-30;
  const double added = std::max(best_cost - initial.total_cost, 1e-3 * std::abs(best_cost)) + 1e-30;
  std::erase_if(prospects_, [&](const Prospect& prospect) { return prospect.least_cost >= best_cost; });
  for (Prospect& prospect : prospects_) {
    const auto [cost, emission] = surrogate_.predict(prospect);
    prospect.miss =
        for_bound ? prospect.least_cost : std::max((emission - target_) / cut, (cost - best_cost) / added);
  }
  const auto first = prospects_.end() - static_cast<std::ptrdiff_t>(std::min(size, prospects_.size()));
  std::nth_element(prospects_.begin(), first, prospects_.end(), [](const Prospect& a, const Prospect& b) {
    return std::tie(a.miss, a.mix) > std::tie(b.miss, b.mix);
  });
  std::vector<Prospect> batch(std::make_move_iterator(first), std::make_move_iterator(prospects_.end()));
  prospects_.erase(first, prospects_.end());
  std::ranges::sort(batch, {}, &Prospect::mix);
  return batch;
}

std::optional<double> WideSearch::run() {
  list_cheaper_mixes();
  Mix centre;
  bool is_exact = true;
  const std::size_t effort = trials_.options().effort;
  for (std::size_t tried = 0; tried < effort && !found_.was_stopped;) {
    if (centre != *found_.cheapest) list_neighbours(centre = *found_.cheapest, 0, 3);
    const bool for_bound = tried >= std::max<std::size_t>(effort / 4, 500);
    const std::vector<Prospect> batch = take_batch(std::min(32 + tried / 4, effort - tried), for_bound);
    if (batch.empty()) break;

    found_.was_stopped = !trials_.run(column_of<Mix>(batch, &Prospect::mix));
    for (const Prospect& prospect : batch) {
      const Trials::Trial& trial = trials_[prospect.mix];
      found_.consider(trials_, prospect.mix, target_);
      is_exact &= trial.is_exact;
      ++tried;
      if (trial.can_run) surrogate_.learn(prospect, trial.total_cost, trial.emission);
    }
    surrogate_.fit();
  }
  double bound = std::min(best(), beyond_list_);
  for (const Prospect& prospect : prospects_) bound = std::min(bound, prospect.least_cost);
  return is_exact && bound > -unlimited ? std::optional(bound) : std::nullopt;
}

}  // namespace

std::optional<double> search_widely(Trials& trials, double target, Found& found) {
  return WideSearch(trials, target, found).run();
}

}  // namespace ecodispatch
