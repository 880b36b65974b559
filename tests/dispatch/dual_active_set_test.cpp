#include "dispatch/congested/dual_active_set.hpp"

#include <numeric>

#include "lp/highs.hpp"
#include "support/allocations.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

/// A balance and dense inequalities with small whole weights, some of them repeated or nearly so.
class ListedRows : public DualActiveSet::Screen {
 public:
  static constexpr std::size_t places = 30;

  explicit ListedRows(Random& random) : weights_(40, std::vector<double>(places, 1)) {
    for (std::size_t r = 1; r < weights_.size(); ++r) {
      for (double& weight : weights_[r]) weight = random.whole(-2, 2) / 2;
      if (r > 1 && random.chance(0.2)) weights_[r] = weights_[r - 1];
      if (random.chance(0.2)) weights_[r][0] += 1e-5;
    }
    for (const std::vector<double>& weights : weights_)
      rows_.push_back(
          {.weights = weights.data(), .bound = 0, .is_equation = rows_.empty(), .name = rows_.size()});
  }

  void redraw(Random& random, double curved_share, DualActiveSet& solver) {
    for (DualActiveSet::Segment& own : solver.segments()) {
      if (own.high > 0 && random.chance(0.8)) continue;
      own = {own.place, 0, random.whole(1, 9), random.whole(0, 3),
             random.chance(curved_share) ? random.between(0, 1) : 0};
    }
    for (DualActiveSet::Row& row : rows_)
      row.bound = row.is_equation      ? random.whole(80, 160)
                  : random.chance(0.1) ? -unlimited
                                       : random.whole(-20, 4);
    for (DualActiveSet::Row& row : solver.rows()) row.bound = rows_[row.name].bound;
  }

  bool offer(DualActiveSet& solver, std::vector<DualActiveSet::Row>& offered) override {
    for (const DualActiveSet::Row& row : rows_) {
      if (std::ranges::count(solver.rows(), row.name, &DualActiveSet::Row::name) == 0) offered.push_back(row);
    }
    return true;
  }

  /// With each cost's tangent at the solver's values, which are then optimal only if they were before.
  void check_against_simplex(DualActiveSet& solver, DualActiveSet::Verdict verdict) const {
    REQUIRE(verdict != DualActiveSet::Verdict::unfinished);
    LinearProgram linear;
    std::vector<double> values;
    for (const DualActiveSet::Segment& own : solver.segments()) {
      values.push_back(std::clamp(solver.value(values.size()), own.low, own.high));
      linear.add_column({"x"}, own.low, own.high, own.slope + own.curvature * values.back());
    }
    double worst = 0;
    for (const DualActiveSet::Row& row : rows_) {
      Expression sum;
      for (const DualActiveSet::Segment& own : solver.segments())
        sum.push_back({static_cast<Column>(sum.size()), row.weights[own.place]});
      const double missing = row.bound - value_of(sum, values);
      worst = std::max(worst, row.is_equation ? std::abs(missing) : missing);
      linear.add_row({"row"}, row.bound, std::move(sum), row.is_equation ? row.bound : unlimited);
    }
    const LpAnswer answer = solve_lp(linear);
    REQUIRE(verdict == (answer.status == LpAnswer::Status::optimal ? DualActiveSet::Verdict::optimal
                                                                   : DualActiveSet::Verdict::infeasible));
    if (verdict != DualActiveSet::Verdict::optimal) return;
    CHECK(worst < 1e-8);
    CHECK(std::inner_product(values.begin(), values.end(), linear.cost.begin(), 0.0) ==
          near(answer.objective, 1e-5));
  }

 private:
  std::vector<std::vector<double>> weights_;
  std::vector<DualActiveSet::Row> rows_;
};

DualActiveSet two_segments_per_place() {
  std::vector<DualActiveSet::Segment> segments;
  while (segments.size() < 2 * ListedRows::places) segments.push_back({.place = segments.size() / 2});
  return {ListedRows::places, segments};
}

}  // namespace

TEST_CASE("a warm dual active set is optimal after any change of ranges, costs and bounds") {
  std::map<DualActiveSet::Verdict, std::size_t> verdicts;
  for (std::uint64_t seed = 0; seed < seeds(30); ++seed) {
    Random random(seed);
    ListedRows rows(random);
    DualActiveSet solver = two_segments_per_place();
    for (int change = 0; change < 10; ++change) {
      CAPTURE(seed, change);
      rows.redraw(random, 0.45 * static_cast<double>(seed % 3), solver);
      const DualActiveSet::Verdict verdict = solver.solve(rows);
      rows.check_against_simplex(solver, verdict);
      ++verdicts[verdict];
    }
  }
  CHECK(verdicts[DualActiveSet::Verdict::optimal] > seeds(30));
  CHECK(verdicts[DualActiveSet::Verdict::infeasible] > 0);
}

TEST_CASE("a warm dual active set allocates nothing") {
  const double curved_share = GENERATE(0.0, 0.5);
  Random random(1);
  ListedRows rows(random);
  DualActiveSet solver = two_segments_per_place();
  std::size_t allocated = 0;
  std::size_t steps = 0;
  for (int change = 0; change < 400; ++change) {
    rows.redraw(random, curved_share, solver);
    const std::size_t before = allocations();
    const bool is_finished = solver.solve(rows) != DualActiveSet::Verdict::unfinished;
    if (change >= 300) allocated += allocations() - before;
    if (change >= 300) steps += solver.steps();
    REQUIRE(is_finished);
  }
  CHECK(steps > 100);
  CHECK(allocated == 0);
}

}  // namespace ecodispatch::test
