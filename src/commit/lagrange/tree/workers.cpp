#include "commit/lagrange/tree/workers.hpp"

#include <omp.h>

#include <atomic>
#include <exception>

namespace ecodispatch {

namespace {

constexpr std::size_t passes_per_task = 200;  // Over the fleet, roughly.

}  // namespace

Workers::Workers(Fleet& fleet, Search& search)
    : fleet_(fleet),
      search_(search),
      threads_(threads_for(fleet.problem().units() * fleet.problem().periods() * passes_per_task,
                           search.threads())) {}

void Workers::run(const std::vector<Task>& tasks) {
  if (tasks.size() == 1 || threads_.size() == 1) {
    for (const Task& task : tasks) task({fleet_, search_.deadline()});
    return;
  }
  std::atomic<bool> goes_on = true;
  const double seconds = search_.deadline().left();
  std::vector<std::exception_ptr> failures(tasks.size());
#pragma omp parallel num_threads(threads_.size())
  {
    const bool reports = omp_get_thread_num() == 0;
    Own& own = threads_[omp_get_thread_num()];
    own.deadline = Deadline(seconds, [&](double /*objective*/, double /*bound*/) {
      if (reports && !search_.report()) goes_on = false;
      return goes_on.load();
    });
#pragma omp for schedule(dynamic)
    for (std::size_t k = 0; k < tasks.size(); ++k) {
      try {
        if (!own.fleet) own.fleet.emplace(fleet_.problem(), fleet_.tolerance(), 1, &own.deadline);
        tasks[k]({*own.fleet, own.deadline});
      } catch (...) {
        failures[k] = std::current_exception();
      }
    }
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace ecodispatch
