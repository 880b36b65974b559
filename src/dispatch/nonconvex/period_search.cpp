#include "dispatch/nonconvex/period_search.hpp"

#include <algorithm>
#include <bit>
#include <deque>

#include "dispatch/nonconvex/box_solver.hpp"
#include "dispatch/nonconvex/unit_order.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t boxes_between_questions = 16;
constexpr std::size_t boxes_between_dives = 64;
constexpr std::size_t most_bytes_of_open_boxes = std::size_t{1}
                                                 << 27;  // Beyond it, the search is depth-first.

struct OpenBox {
  struct Cut {
    std::size_t unit;
    Interval range;
  };

  double bound = -unlimited;
  std::size_t number = 0;
  std::vector<Cut> cuts{};  ///< Where it differs from the root.
  BoxPrices prices{};

  [[nodiscard]] std::size_t bytes() const {
    return 2 * sizeof(OpenBox) + cuts.size() * sizeof(Cut) + prices.centre.size() * sizeof(double);
  }
  /// The lowest bound goes first, and of equals the newest.
  [[nodiscard]] static bool is_later(const OpenBox& a, const OpenBox& b) {
    return a.bound != b.bound ? a.bound > b.bound : a.number < b.number;
  }
};

class BoxTree {
 public:
  BoxTree(const PeriodModel& model, const PeriodGoal& goal)
      : goal_(goal), solver_(model, goal), order_(model) {
    for (const PeriodUnit& unit : model.units) root_.push_back(unit.range);
  }

  PeriodAnswer search() {
    if (!solver_.enter(root_)) return {.bound = unlimited, .is_finished = true};
    root_prices_ = solver_.first_prices();
    dive_.push_back({.prices = root_prices_});
    while (may_go_on()) {
      std::optional<OpenBox> box = take_next();
      if (!box) break;
      visit(*box);
      if (visited_ >= boxes_between_dives && std::has_single_bit(visited_)) narrow_root();
    }
    return answer();
  }

 private:
  [[nodiscard]] bool may_go_on() const {
    if (visited_ == 0) return true;
    return visited_ < goal_.most_nodes &&
           (visited_ % boxes_between_questions != 0 || !goal_.goes_on || goal_.goes_on());
  }

  std::optional<OpenBox> take_next() {
    std::vector<OpenBox>& from = dive_.empty() ? heap_ : dive_;
    if (dive_.empty()) {
      if (heap_.empty() || heap_.front().bound >= solver_.cutoff()) return std::nullopt;
      std::ranges::pop_heap(heap_, OpenBox::is_later);
      bytes_ -= heap_.back().bytes();
      is_diving_ = ++taken_ % boxes_between_dives == 0 || solver_.best().power().empty();
    }
    OpenBox box = std::move(from.back());
    from.pop_back();
    return box;
  }

  void visit(OpenBox& box) {
    ++visited_;
    box_ = root_;
    for (const auto& [unit, range] : box.cuts) box_[unit] = box_[unit].within(range);
    if (box.bound >= solver_.cutoff() || !solver_.enter(box_)) return;
    const BoxSolver::Verdict verdict = solver_.solve(box.prices);
    box.bound = std::max(box.bound, verdict.bound);
    if (!verdict.split) {
      if (box.bound < solver_.cutoff()) unsplit_ = std::min(unsplit_, box.bound);
      return;
    }
    for (std::size_t i = 0; i < box_.size(); ++i) box_[i] = solver_.range(i);
    if (visited_ == 1) {
      root_ = box_;
      root_prices_ = box.prices;
    }
    box.cuts.clear();
    for (std::size_t i = 0; i < box_.size(); ++i) {
      if (box_[i] != root_[i]) box.cuts.push_back({i, box_[i]});
    }
    branch(std::move(box), *verdict.split);
  }

  void branch(OpenBox box, BoxSolver::Split split) {
    const Interval range = box_[split.unit];
    // Narrowing may have cut the output away already.
    if (split.power <= range.low || split.power >= range.high) {
      open(std::move(box), true);
      return;
    }
    OpenBox lower = box;
    for (std::size_t i = split.unit; i != UnitOrder::none; i = order_.below[i])
      lower.cuts.push_back({i, {-unlimited, split.power}});
    for (std::size_t i = split.unit; i != UnitOrder::none; i = order_.above[i])
      box.cuts.push_back({i, {split.power, unlimited}});
    const bool is_lower_wider = split.power - range.low > range.high - split.power;
    open(std::move(lower), is_diving_ && !is_lower_wider);
    open(std::move(box), is_diving_ && is_lower_wider);
  }

  void open(OpenBox box, bool is_next) {
    box.number = ++opened_;
    if (is_next || bytes_ > most_bytes_of_open_boxes) {
      dive_.push_back(std::move(box));
      return;
    }
    bytes_ += box.bytes();
    heap_.push_back(std::move(box));
    std::ranges::push_heap(heap_, OpenBox::is_later);
  }

  /// Better outputs rule out more of every box.
  void narrow_root() {
    if (!solver_.enter(root_) || !solver_.solve(root_prices_).split) return;
    for (std::size_t i = 0; i < root_.size(); ++i) root_[i] = solver_.range(i);
  }

  PeriodAnswer answer() {
    double left_open = unsplit_;
    for (const OpenBox& box : dive_) left_open = std::min(left_open, box.bound);
    if (!heap_.empty()) left_open = std::min(left_open, heap_.front().bound);
    PeriodAnswer found{.bound = std::min(left_open, solver_.cutoff()),
                       .is_finished = left_open >= solver_.cutoff(),
                       .nodes = visited_};
    if (found.is_finished && solver_.wants_any()) found.bound = unlimited;
    if (!(solver_.best().objective() < goal_.cutoff)) return found;
    if (goal_.wants_prices) {
      BoxPrices prices = solver_.polish();
      found.lambda = prices.lambda;
      found.cap_prices = std::move(prices.caps);
    }
    found.power = solver_.best().power();
    found.objective = solver_.best().objective();
    found.bound = std::min(found.bound, found.objective);
    return found;
  }

  const PeriodGoal& goal_;
  BoxSolver solver_;
  UnitOrder order_;
  std::vector<Interval> root_;
  BoxPrices root_prices_;
  std::vector<Interval> box_;
  std::vector<OpenBox> heap_;
  std::vector<OpenBox> dive_;  ///< These go first, the last of them next.
  bool is_diving_ = true;
  double unsplit_ = unlimited;  ///< The least bound of the boxes that could be neither closed nor split.
  std::size_t visited_ = 0;
  std::size_t taken_ = 0;
  std::size_t opened_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

PeriodAnswer search_period(const PeriodModel& model, const PeriodGoal& goal) {
  // A unit without arcs gets one that is a point.
  PeriodModel whole = model;
  std::deque<Arc> points;
  for (std::size_t i = 0; i < whole.units.size(); ++i) {
    PeriodUnit& unit = whole.units[i];
    if (!unit.arcs.empty()) continue;
    unit.range.high = unit.range.low;
    unit.arcs = {&points.emplace_back(Arc{unit.range}), 1};
    for (PeriodCap& cap : whole.caps)
      cap.weights[i] = cap.pollutant == PeriodCap::output ? cap.weights[i] : 0;
  }
  return BoxTree(whole, goal).search();
}

}  // namespace ecodispatch
