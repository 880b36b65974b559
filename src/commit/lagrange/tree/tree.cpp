#include "commit/lagrange/tree/tree.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "commit/lagrange/dive.hpp"
#include "commit/lagrange/near_dispatch.hpp"
#include "commit/lagrange/patterns.hpp"
#include "commit/lagrange/tree/branching.hpp"
#include "commit/lagrange/tree/node.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_nodes_in_a_round = 8;
constexpr int most_cut_rounds = 16;  // Between two dives from the root.
constexpr std::size_t most_nodes_between_dives = 20;
constexpr double first_trials = 14;
constexpr std::size_t fewest_trials = 3;
/// What a child's gain counts as, at least and at most, in shares of the way to the cutoff.
constexpr Interval scored_gains{0.01, 1.5};
constexpr double dive_progress = 0.02;  // What a dive must gain not to be idle, as a share of the gap.
constexpr Effort trial_effort{5, 0.02};
constexpr Effort node_effort{20, 0.02};
constexpr Effort leaf_effort{300, 1e-3};
/// The search has stalled if doubling its nodes leaves more than this share of the gap that it has to close.
constexpr double stalled_share = 0.7;

enum class LeafStage : std::uint8_t { as_it_is, converged, at_vast_prices };

/// One way to split a node, and its children: by a count, or else by NodeInRound::refixings.
struct Trial {
  std::optional<Fraction> fraction;
  std::vector<std::optional<Node>> children;
};

struct NodeInRound {
  Node node;
  std::vector<Trial> trials{};
  std::vector<Refixing> refixings{};
  Candidate found{};
};

class Tree {
 public:
  Tree(const Bundle& root, Fleet& fleet, Search& search, const TreeOptions& options)
      : search_(search),
        fleet_(fleet),
        problem_(fleet.problem()),
        options_(options),
        workers_(fleet, search),
        root_{root, root.bound().value()} {}

  void run();

 private:
  [[nodiscard]] double cutoff() const { return search_.closing_bound(); }

  /// The bundle must stay in place until offer_found().
  Workers::Task dive_from(const Bundle& bundle, const DiveSettings& settings);
  void add_dives(const Bundle& bundle, std::vector<Workers::Task>& tasks);
  void offer_found();
  bool report(double open_bound);
  [[nodiscard]] bool has_stalled();

  /// False if the search is over.
  bool cut_root();
  void choose_trials(NodeInRound& expansion, Workplace place) const;
  void settle_leaf(NodeInRound& expansion, Workplace place) const;
  void make_child(const NodeInRound& expansion, Trial& trial, std::size_t side, Workplace place) const;
  /// Learns from all of them. Null if the node has no children.
  Trial* best_trial(NodeInRound& expansion);
  std::vector<NodeInRound> next_round();
  void expand(std::vector<NodeInRound> round);
  void close(const Node& node);
  void keep(Node node);

  Search& search_;
  Fleet& fleet_;
  const Problem& problem_;
  TreeOptions options_;
  Workers workers_;
  Node root_;  ///< With its cuts.
  std::vector<UnitClass> classes_;
  PseudoCosts costs_;
  std::multimap<double, Node> open_;  ///< Packed, by bound.
  std::size_t open_bytes_ = 0;
  double closed_bound_ = unlimited;  ///< The least of the nodes that were not split.
  std::size_t nodes_ = 0;
  long iterations_ = 0;
  /// Nodes, and the gap that was then left to close.
  std::pair<std::size_t, double> milestone_{0, unlimited};

  Random random_{1};
  std::deque<Candidate> found_;
  std::size_t dives_ = 0;
  std::size_t idle_dives_ = 0;
  std::size_t next_dive_ = 0;  ///< The node.
};

Workers::Task Tree::dive_from(const Bundle& bundle, const DiveSettings& settings) {
  return [this, &bundle, settings, &found = found_.emplace_back()](Workplace place) {
    Bundle copy = bundle;
    copy.use(place.fleet);
    Search own = search_.aside(place.deadline);
    dive(std::move(copy), place.fleet, own, settings);
    found = own.take_best();
  };
}

// A dive's losses are spread over the horizon, so the others keep the best schedule but for one stretch.
void Tree::add_dives(const Bundle& bundle, std::vector<Workers::Task>& tasks) {
  tasks.push_back(dive_from(bundle, {.seed = dives_++}));
  for (int k = 0; k < (bundle.is_large() ? 3 : 1) && search_.has_schedule(); ++k)
    tasks.push_back(dive_from(root_.bundle, dive_in_a_stretch(problem_.periods(), random_)));
  next_dive_ = nodes_ + std::min(1 + idle_dives_++ / 2, most_nodes_between_dives);
}

void Tree::offer_found() {
  for (const Candidate& candidate : found_) {
    if (candidate.objective <
        search_.best().objective - dive_progress * search_.gap() * std::abs(candidate.objective))
      idle_dives_ = 0;
    search_.offer(candidate);
  }
  found_.clear();
}

bool Tree::report(double open_bound) {
  search_.raise_bound(std::min(closed_bound_, open_bound));
  search_.log("Branch and cut", {{"nodes", nodes_},
                                 {"open", open_.size()},
                                 {"iterations", iterations_},
                                 {"best", search_.best().objective},
                                 {"bound", search_.bound()}});
  return !search_.is_settled() && search_.report();
}

bool Tree::has_stalled() {
  if (nodes_ < std::max(2 * milestone_.first, options_.patience / 2)) return false;
  const double left = cutoff() - open_.begin()->first;
  return left == unlimited || left > stalled_share * std::exchange(milestone_, {nodes_, left}).second;
}

// Either the bound or the schedule may be what lags, so cuts and dives take turns.
bool Tree::cut_root() {
  bool gains = true;
  // In a large fleet the bound is close already, and a node is dear.
  const std::size_t patience = root_.bundle.is_large() ? 8 : 1;
  for (int rounds = 2; gains || idle_dives_ < patience; rounds = std::min(2 * rounds, most_cut_rounds)) {
    gains = gains && root_.cut(rounds, search_, {fleet_, search_.deadline()}) && rounds < most_cut_rounds;
    iterations_ += std::exchange(root_.iterations, 0);
    if (!report(root_.bound)) return false;
    std::vector<Workers::Task> tasks;
    add_dives(root_.bundle, tasks);
    workers_.run(tasks);
    offer_found();
    if (!report(root_.bound)) return false;
  }
  root_.bundle.drop_slack_cuts(1);
  return true;
}

void Tree::choose_trials(NodeInRound& expansion, Workplace place) const {
  std::vector<std::pair<double, Fraction>> ranked;
  for (const Fraction& fraction : fractional_counts(expansion.node.bundle, place.fleet, classes_))
    ranked.emplace_back(costs_.score(fraction), fraction);
  std::ranges::stable_sort(ranked, std::greater{}, [](const auto& entry) { return entry.first; });
  // The first splits matter the most, and later ones have pseudo-costs to go by.
  const std::size_t most = std::max(
      fewest_trials, static_cast<std::size_t>(first_trials / std::sqrt(1 + static_cast<double>(nodes_) / 2)));
  for (const auto& entry : ranked) {
    // Counts with the same fraction owe it to the same plans.
    const auto is_same = [&](const Trial& trial) {
      return std::abs(trial.fraction->distance(0) - entry.second.distance(0)) < 1e-9 &&
             trial.fraction->count.of_starts == entry.second.count.of_starts;
    };
    if (expansion.trials.size() < most && std::ranges::none_of(expansion.trials, is_same))
      expansion.trials.push_back({entry.second, std::vector<std::optional<Node>>(2)});
  }
}

// Its counts are whole. That may be for want of iterations, other choices may still be mixed, and a
// commitment may miss a line by a hair.
void Tree::settle_leaf(NodeInRound& expansion, Workplace place) const {
  Node& node = expansion.node;
  Search own = search_.aside(place.deadline);
  for (const LeafStage stage : {LeafStage::as_it_is, LeafStage::converged, LeafStage::at_vast_prices}) {
    if (stage == LeafStage::at_vast_prices) node.bundle.take_vast_steps();
    if (stage != LeafStage::as_it_is) node.raise(leaf_effort, own, place);
    if (node.bound >= own.closing_bound()) break;
    const Candidate found =
        dispatch_near(place.fleet, rounded_decisions(node.bundle, problem_), node.bundle, own).candidate;
    own.offer(found);
    if (node.bound >= own.closing_bound()) break;
    if (stage != LeafStage::as_it_is) choose_trials(expansion, place);
    if (!expansion.trials.empty()) break;
    expansion.refixings = split_by_choice(node.bundle, place.fleet, stage != LeafStage::as_it_is);
    if (!expansion.refixings.empty())
      expansion.trials.push_back(
          {std::nullopt, std::vector<std::optional<Node>>(expansion.refixings.size())});
    if (!expansion.trials.empty() || (stage == LeafStage::converged && found.dispatch.solved())) break;
  }
  expansion.found = own.take_best();
}

void Tree::make_child(const NodeInRound& expansion, Trial& trial, std::size_t side, Workplace place) const {
  Node& child = trial.children[side].emplace(Node{expansion.node.bundle, expansion.node.bound});
  child.bundle.use(place.fleet);
  if (trial.fraction) {
    branch_on(child.bundle, *trial.fraction, side, classes_, problem_.units());
  } else {
    const Refixing& option = expansion.refixings[side];
    child.bundle.refix(option.pool, option.count, option.fixed);
    child.bundle.resume();
  }
  child.raise(trial_effort, search_, place);
  child.bundle.pack();
}

Trial* Tree::best_trial(NodeInRound& expansion) {
  Trial* best = nullptr;
  double best_score = -1;
  const double parent = expansion.node.bundle.estimate();
  const double left = std::max(cutoff() - parent, 0.0);
  for (Trial& trial : expansion.trials) {
    double score = 1;
    for (std::size_t side = 0; side < trial.children.size(); ++side) {
      Node& child = trial.children[side].value();
      iterations_ += std::exchange(child.iterations, 0);
      if (!trial.fraction) continue;
      const double gain = std::min(child.bundle.estimate() + child.bundle.predicted_increase() / 2 - parent,
                                   scored_gains.high * std::min(left, std::abs(parent)));
      costs_.record(*trial.fraction, side, gain);
      score *= std::max(gain, scored_gains.low * std::min(left, 0.01 * std::abs(parent)));
    }
    if (best == nullptr || score > best_score) std::tie(best, best_score) = std::pair(&trial, score);
  }
  return best;
}

void Tree::close(const Node& node) { closed_bound_ = std::min(closed_bound_, node.bound); }

void Tree::keep(Node node) {
  iterations_ += std::exchange(node.iterations, 0);
  if (node.bound >= cutoff()) return close(node);
  open_bytes_ += node.bundle.packed_bytes();
  open_.emplace(node.bound, std::move(node));
}

std::vector<NodeInRound> Tree::next_round() {
  const auto take = [&](auto at) {
    open_bytes_ -= at->second.bundle.packed_bytes();
    return std::move(open_.extract(at).mapped());
  };
  while (!open_.empty() && open_.rbegin()->first >= cutoff()) close(take(std::prev(open_.end())));
  const bool is_full = open_bytes_ > options_.most_bytes;
  const std::size_t size = is_full ? 1 : std::clamp<std::size_t>(open_.size() / 2, 1, most_nodes_in_a_round);
  std::vector<NodeInRound> round;
  while (round.size() < size && !open_.empty())
    round.push_back({take(is_full ? std::prev(open_.end()) : open_.begin())});
  return round;
}

void Tree::expand(std::vector<NodeInRound> round) {
  std::vector<Workers::Task> tasks;
  const auto run_tasks = [&] { workers_.run(std::exchange(tasks, {})); };
  for (NodeInRound& expansion : round) {
    tasks.emplace_back([&](Workplace place) {
      expansion.node.bundle.unpack(place.fleet);
      if (nodes_ > 0) expansion.node.cut(1, search_, place);
      if (expansion.node.bound >= cutoff()) return;
      choose_trials(expansion, place);
      if (expansion.trials.empty()) settle_leaf(expansion, place);
    });
  }
  run_tasks();

  for (NodeInRound& expansion : round) {
    found_.push_back(std::move(expansion.found));
    iterations_ += expansion.node.iterations;
    if (++nodes_ > next_dive_ && !expansion.trials.empty()) add_dives(expansion.node.bundle, tasks);
  }
  for (NodeInRound& expansion : round) {
    for (Trial& trial : expansion.trials) {
      for (std::size_t side = 0; side < trial.children.size(); ++side)
        tasks.emplace_back([&, side](Workplace place) { make_child(expansion, trial, side, place); });
    }
  }
  run_tasks();
  offer_found();

  std::vector<Node> children;
  for (NodeInRound& expansion : round) {
    Trial* best = best_trial(expansion);
    if (best == nullptr) close(expansion.node);
    for (std::size_t side = 0; best != nullptr && side < best->children.size(); ++side)
      children.push_back(std::move(best->children[side].value()));
  }
  for (Node& child : children) {
    if (child.bound >= cutoff()) continue;
    tasks.emplace_back([&](Workplace place) {
      child.bundle.unpack(place.fleet);
      child.raise(node_effort, search_, place);
      child.bundle.pack();
    });
  }
  run_tasks();
  for (Node& child : children) keep(std::move(child));
}

void Tree::run() {
  classes_ = similar_units(root_.bundle, fleet_);
  if (!cut_root()) return;
  Node first = root_;
  first.bundle.pack();
  keep(std::move(first));
  while (report(open_.empty() ? unlimited : open_.begin()->first) && !open_.empty() && !has_stalled())
    expand(next_round());
}

}  // namespace

void branch_and_cut(const Bundle& root, Fleet& fleet, Search& search, const TreeOptions& options) {
  Tree(root, fleet, search, options).run();
}

}  // namespace ecodispatch
