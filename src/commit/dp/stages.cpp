#include "commit/dp/stages.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "commit/period_cost.hpp"

namespace ecodispatch {
namespace {

/// Lists period t's combinations by going through the groups in turn. Returns its doubt.
class Tabulator {
 public:
  Tabulator(const Problem& problem, const Stages& stages)
      : problem_(problem), stages_(stages), dispatch_(problem) {}

  double run(std::size_t t, std::vector<Stages::Combination>& list) {
    t_ = t;
    list_ = &list;
    doubt_ = 0;
    dispatch_.set_period(t);
    double capacity = 0;
    for (std::size_t i = 0; i < problem_.units(); ++i) capacity += dispatch_.full_range(i).high;
    const double needed = problem_.requirement(t) + problem_.reserve(t);
    visit(0, 0, problem_.losses ? unlimited : capacity - needed + power_slack(needed));
    return doubt_;
  }

 private:
  /// `spare` is the capacity that may still be left off.
  void visit(std::size_t g, std::size_t number, double spare) {
    if (g == stages_.groups.size()) {
      const auto [cost, bound] = dispatch_.solve();
      if (bound < cost) doubt_ = std::max(doubt_, cost - bound);
      if (cost < unlimited)
        list_->push_back({cost, static_cast<std::uint32_t>(number / stages_.backs),
                          static_cast<std::uint32_t>(number % stages_.backs)});
      return;
    }
    const Group& group = stages_.groups[g];
    const Switching& rules = problem_.resources[group.front()].switching;
    const bool held = t_ < rules.held;
    const bool initially_on = problem_.resources[group.front()].initially_on;
    const Interval range = dispatch_.full_range(group.front());
    for (const std::size_t unit : group) dispatch_.set_unit(unit, range);
    for (std::size_t on = group.size(); spare >= 0; spare -= range.high) {
      if (on == 0 || !held || initially_on)
        visit(g + 1, rules.must_run ? number : number * (group.size() + 1) + on, spare);
      if (on == 0 || rules.must_run || (held && initially_on)) break;
      dispatch_.set_unit(group[--on], std::nullopt);
    }
  }

  const Problem& problem_;
  const Stages& stages_;
  PeriodCost dispatch_;
  std::size_t t_ = 0;
  std::vector<Stages::Combination>* list_ = nullptr;
  double doubt_ = 0;
};

}  // namespace

double combinations_per_period(const Problem& problem) {
  double count = 1;
  for (const Group& group : countable_groups(problem))
    count *= problem.resources[group.front()].switching.must_run ? 1 : static_cast<double>(group.size() + 1);
  return count;
}

std::optional<Stages> tabulate_stages(Search& search) {
  const Problem& problem = search.problem();
  const std::size_t periods = problem.periods();
  const double combinations = combinations_per_period(problem);
  Stages stages{countable_groups(problem)};
  for (const Group& group : stages.groups)
    stages.bases.push_back(problem.resources[group.front()].switching.must_run ? 1 : group.size() + 1);
  for (stages.split = stages.groups.size(); static_cast<double>(stages.backs) < std::sqrt(combinations);)
    stages.backs *= stages.bases[--stages.split];
  stages.periods.resize(periods);

  std::vector<double> doubts(periods);
  std::atomic<bool> in_time = true;
#pragma omp parallel for schedule(dynamic) \
    num_threads(threads_for(static_cast <std::size_t>(combinations) * periods, search.threads()))
  for (std::size_t t = 0; t < periods; ++t) {
    // A fresh solver for each period keeps the costs' last bits the same on any number of threads.
    if (in_time) doubts[t] = Tabulator(problem, stages).run(t, stages.periods[t]);
    if (omp_get_thread_num() == 0 && !search.report()) in_time = false;
  }
  for (const double doubt : doubts) stages.doubt += doubt;
  return in_time ? std::optional(std::move(stages)) : std::nullopt;
}

}  // namespace ecodispatch
