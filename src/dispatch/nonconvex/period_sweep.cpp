#include "dispatch/nonconvex/period_sweep.hpp"

#include <atomic>
#include <exception>
#include <thread>

namespace ecodispatch {

void PeriodSweep::for_each(std::size_t most_nodes,
                           const std::function<void(std::size_t, const PeriodGoal&)>& search) const {
  // A search takes as long for each unit as a convex dispatch does for so many.
  constexpr std::size_t work_per_output = 200;
  const Deadline unheard(deadline.left());
  std::atomic<bool> is_stopped = false;
  const PeriodGoal goal{.gap = gap,
                        .most_nodes = most_nodes,
                        .goes_on =
                            [&, caller = std::this_thread::get_id()] {
                              if (std::this_thread::get_id() == caller && !deadline.goes_on())
                                is_stopped = true;
                              return !is_stopped && unheard.left() > 0;
                            },
                        .wants_prices = true};
  const std::size_t periods = problem.periods();
  std::vector<std::exception_ptr> thrown(periods);
#pragma omp parallel for schedule(dynamic) \
    num_threads(threads_for(work_per_output* periods* problem.units(), threads)) if (periods > 1)
  for (std::size_t t = 0; t < periods; ++t) {
    try {
      search(t, goal);
    } catch (...) {
      thrown[t] = std::current_exception();
    }
  }
  for (const std::exception_ptr& failure : thrown) {
    if (failure) std::rethrow_exception(failure);
  }
}

Grid<double> PeriodSweep::power_of(const PeriodAnswers& answers) const {
  Grid<double> power(problem.periods(), problem.units(), 0);
  for (std::size_t t = 0; t < answers.size(); ++t) std::ranges::copy(answers[t].power, power.row(t).begin());
  return power;
}

}  // namespace ecodispatch
