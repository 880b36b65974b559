#include <iostream>

#include "cli/commands.hpp"
#include "ecodispatch/io/write_json.hpp"
#include "ecodispatch/report/text.hpp"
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

template <typename Answer, typename... Style>
ExitStatus print(const Answer& answer, bool json, Style... style) {
  print_warnings(answer.warnings);
  json ? write_json(std::cout, answer) : write_text(std::cout, answer, style...);
  return has_schedule(answer.status) ? solved : no_answer;
}

}  // namespace

ExitStatus run_dispatch(const Arguments& arguments) {
  Case system = load_case(arguments);
  for (Cap& cap : caps_of(arguments)) system.caps.push_back(std::move(cap));
  const Result result = dispatch(system, {.method = dispatch_method(arguments.method),
                                          .minimize = arguments.minimize,
                                          .prices = prices_of(arguments),
                                          .by_company = arguments.by_company,
                                          .reciprocal_factors = arguments.reciprocal_factors,
                                          .trace = arguments.trace,
                                          .threads = arguments.threads});
  const Detail unless_brief = arguments.full ? Detail::full : Detail::normal;
  return print(result, arguments.json, arguments.brief ? Detail::brief : unless_brief);
}

ExitStatus run_frontier(const Arguments& arguments) {
  return print(frontier(load_case(arguments), {.pollutant = arguments.pollutant,
                                               .points = arguments.points,
                                               .method = dispatch_method(arguments.method),
                                               .caps = caps_of(arguments),
                                               .threads = arguments.threads}),
               arguments.json);
}

}  // namespace ecodispatch::cli
