#include "commit/dp/forward_pass.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <string_view>
#include <unordered_set>

namespace ecodispatch {
namespace {

using State = Clock::State;

/// The states after one period.
struct Layer {
  std::vector<double> promise;  ///< The cost so far plus the bound on the rest.
  std::vector<std::uint32_t> parent;
  std::vector<State> clocks;     ///< A run of one per unit for each state.
  std::vector<std::uint8_t> on;  ///< Likewise, in the order of the parent's clocks.
};

class ForwardPass {
 public:
  ForwardPass(const Stages& stages, Decomposition& bounds, const PassLimits& limits);
  PassResult run(Search& search);

 private:
  /// Hashes and compares the states of the last layer by their clocks.
  struct ByClocks {
    const ForwardPass* pass;
    [[nodiscard]] std::string_view bytes(std::uint32_t state) const {
      const void* first = &pass->layers_.back().clocks[state * pass->units_];
      return {static_cast<const char*>(first), pass->units_ * sizeof(State)};
    }
    std::size_t operator()(std::uint32_t state) const { return std::hash<std::string_view>{}(bytes(state)); }
    bool operator()(std::uint32_t a, std::uint32_t b) const { return bytes(a) == bytes(b); }
  };

  void tabulate_completions();
  /// Decides the units from `slot` on. `number` has the digits of the groups before, and `running` this
  /// one's.
  void decide(std::size_t slot, std::size_t number, std::size_t running, double promise);
  [[nodiscard]] bool is_promising(double promise);
  void add_state(double promise);
  [[nodiscard]] Commitment trace_back(std::uint32_t state) const;

  const Stages& stages_;
  Decomposition& bounds_;
  PassLimits limits_;
  std::size_t units_ = 0;
  std::vector<std::size_t> group_of_, group_starts_;  ///< Units are laid out in slots, group by group.
  std::vector<Layer> layers_;
  std::unordered_set<std::uint32_t, ByClocks, ByClocks> known_;
  std::priority_queue<double> beam_;
  /// By groups decided and their digits: how far the best combination that begins so is above the period's
  /// best.
  std::vector<std::vector<double>> completions_;
  double least_dropped_ = unlimited;

  std::size_t t_ = 0;
  std::uint32_t parent_ = 0;
  const State* before_ = nullptr;
  std::vector<State> after_;
  std::vector<std::uint8_t> on_;
};

ForwardPass::ForwardPass(const Stages& stages, Decomposition& bounds, const PassLimits& limits)
    : stages_(stages),
      bounds_(bounds),
      limits_(limits),
      layers_(1),
      known_(0, ByClocks{this}, ByClocks{this}),
      completions_(1, std::vector<double>(1)) {
  for (std::size_t g = 0; g < stages.groups.size(); ++g) {
    group_starts_.push_back(units_);
    units_ += stages.groups[g].size();
    group_of_.resize(units_, g);
    layers_[0].clocks.resize(units_, bounds.clock(g).initial());
    completions_.emplace_back(completions_.back().size() * stages.bases[g]);
  }
  group_starts_.push_back(units_);
  layers_[0].promise = {bounds.bound()};
  after_.resize(units_);
  on_.resize(units_);
}

void ForwardPass::tabulate_completions() {
  for (std::vector<double>& level : completions_) std::ranges::fill(level, unlimited);
  const double best = bounds_.period_floor(t_) - bounds_.period_floor(t_ + 1);
  bounds_.for_each_combination(t_, [&](const Stages::Combination& combination, double net) {
    std::size_t number = stages_.number(combination);
    for (std::size_t level = stages_.groups.size(); level > 0 && net - best < completions_[level][number];
         number /= stages_.bases[--level]) {
      completions_[level][number] = net - best;
    }
  });
  completions_[0][0] = 0;
}

bool ForwardPass::is_promising(double promise) {
  if (promise < limits_.below && (beam_.size() < limits_.beam || promise < beam_.top())) return true;
  least_dropped_ = std::min(least_dropped_, promise);
  return false;
}

void ForwardPass::decide(std::size_t slot, std::size_t number, std::size_t running, double promise) {
  const std::size_t g = group_of_[slot];
  const Clock& clock = bounds_.clock(g);
  const State state = before_[slot];
  // Of two units of a group with the same clock, the second runs only if the first does.
  const bool may_run = slot == group_starts_[g] || before_[slot - 1] != state || on_[slot - 1] != 0;
  for (const bool on : {clock.is_on(state), !clock.is_on(state)}) {
    const Clock::Step step = clock.step(state, t_, on);
    if (step.cost == unlimited || (on && !may_run)) continue;
    const double then = promise + step.cost + (on ? bounds_.toll(t_, g) : 0) +
                        bounds_.unit_floor(t_ + 1, g, step.next) - bounds_.unit_floor(t_, g, state);
    after_[slot] = step.next;
    on_[slot] = on ? 1 : 0;
    const std::size_t count = running + on_[slot];
    if (slot + 1 < group_starts_[g + 1]) {
      if (is_promising(then + completions_[g][number])) decide(slot + 1, number, count, then);
      continue;
    }
    const std::size_t longer = stages_.bases[g] == 1 ? number : number * stages_.bases[g] + count;
    if (!is_promising(then + completions_[g + 1][longer])) continue;
    slot + 1 == units_ ? add_state(then + completions_[g + 1][longer]) : decide(slot + 1, longer, 0, then);
  }
}

void ForwardPass::add_state(double promise) {
  Layer& layer = layers_.back();
  const auto fresh = static_cast<std::uint32_t>(layer.promise.size());
  layer.clocks.insert(layer.clocks.end(), after_.begin(), after_.end());
  State* clocks = &layer.clocks[fresh * units_];
  for (std::size_t g = 0; units_ > stages_.groups.size() && g < stages_.groups.size(); ++g)
    std::sort(clocks + group_starts_[g], clocks + group_starts_[g + 1]);
  const std::uint32_t state = *known_.insert(fresh).first;
  if (state == fresh) {
    layer.promise.push_back(unlimited);
    layer.parent.emplace_back();
    layer.on.resize(layer.clocks.size());
    if (limits_.beam != SIZE_MAX) beam_.push(promise);
    if (beam_.size() > limits_.beam) beam_.pop();
  } else {
    layer.clocks.resize(fresh * units_);
  }
  if (promise >= layer.promise[state]) return;
  layer.promise[state] = promise;
  layer.parent[state] = parent_;
  std::ranges::copy(on_, &layer.on[state * units_]);
}

Commitment ForwardPass::trace_back(std::uint32_t state) const {
  std::vector<std::uint32_t> path(stages_.periods.size());
  for (std::size_t t = path.size(); t-- > 0; state = layers_[t + 1].parent[state]) path[t] = state;
  Commitment on(path.size(), units_, 0);
  for (std::size_t g = 0; g < stages_.groups.size(); ++g) {
    std::vector<std::pair<State, std::size_t>> members;
    for (const std::size_t unit : stages_.groups[g]) members.emplace_back(bounds_.clock(g).initial(), unit);
    for (std::size_t t = 0; t < path.size(); ++t) {
      std::size_t slot = path[t] * units_ + group_starts_[g];
      for (auto& [clock, unit] : members) {
        on(t, unit) = layers_[t + 1].on[slot++];
        clock = bounds_.clock(g).step(clock, t, on(t, unit) != 0).next;
      }
      std::ranges::sort(members);
    }
  }
  return on;
}

PassResult ForwardPass::run(Search& search) {
  std::size_t states = 0;
  for (t_ = 0; t_ < stages_.periods.size(); ++t_) {
    tabulate_completions();
    known_.clear();
    beam_ = {};
    layers_.emplace_back();
    Layer& last = layers_[t_];
    std::vector<std::uint32_t> order(last.promise.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::uint32_t state) { return last.promise[state]; });
    for (std::size_t k = 0; k < order.size() && is_promising(last.promise[order[k]]); ++k) {
      if (states + layers_.back().promise.size() > limits_.states || (k % 256 == 255 && !search.report())) {
        return {.bound = std::min(least_dropped_, last.promise[order.front()])};
      }
      parent_ = order[k];
      before_ = &last.clocks[parent_ * units_];
      decide(0, 0, 0, last.promise[parent_]);
    }
    last.clocks = {};
    states += layers_.back().promise.size();
    if (layers_.back().promise.empty()) return {.bound = least_dropped_};
  }
  const std::vector<double>& costs = layers_.back().promise;
  const auto cheapest = std::ranges::min_element(costs);
  return {trace_back(static_cast<std::uint32_t>(cheapest - costs.begin())), *cheapest, least_dropped_};
}

}  // namespace

PassResult forward_pass(const Stages& stages, Decomposition& bounds, const PassLimits& limits,
                        Search& search) {
  return ForwardPass(stages, bounds, limits).run(search);
}

}  // namespace ecodispatch
