#include "cli/commands.hpp"
#include "cli/print.hpp"
#include "cli/progress.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "ecodispatch/study/frontier.hpp"

namespace ecodispatch::cli {
namespace {

DispatchMethod dispatch_method(const std::string& name) {
  for (const auto method : {DispatchMethod::curtail, DispatchMethod::newton}) {
    if (name == to_string(method)) return method;
  }
  return DispatchMethod::exact;
}

}  // namespace

ExitStatus run_dispatch(const Arguments& arguments) {
  Case system = load_case(arguments);
  for (Cap& cap : caps_of(arguments)) system.caps.push_back(std::move(cap));
  DispatchOptions options{.method = dispatch_method(arguments.method),
                          .minimize = arguments.minimize,
                          .prices = prices_of(arguments),
                          .by_company = arguments.by_company,
                          .reciprocal_factors = arguments.reciprocal_factors,
                          .trace = arguments.trace,
                          .threads = arguments.threads,
                          .time_limit = arguments.dispatch_seconds.value_or(DispatchOptions{}.time_limit),
                          .gap = arguments.dispatch_gap};
  return print(with_progress(options, [&] { return dispatch(system, options); }), system, arguments);
}

ExitStatus run_frontier(const Arguments& arguments) {
  const Case system = load_case(arguments);
  FrontierOptions options{.pollutant = arguments.pollutant,
                          .points = arguments.points,
                          .method = dispatch_method(arguments.method),
                          .caps = caps_of(arguments),
                          .threads = arguments.threads};
  const Frontier found = with_progress(options, [&] { return frontier(system, options); });
  show(found, arguments.json);
  save_if_asked(found, arguments);
  return has_schedule(found.status) ? solved : failed;
}

}  // namespace ecodispatch::cli
