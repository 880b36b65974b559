#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/print.hpp"
#include "cli/progress.hpp"
#include "ecodispatch/model/error.hpp"

namespace ecodispatch::cli {
namespace {

/// Every combination of the prices listed.
std::vector<std::map<std::string, double>> price_sets(const std::vector<std::string>& texts) {
  std::vector<std::map<std::string, double>> sets(1);
  for (const auto& [pollutant, prices] : parse_lists("--price", texts)) {
    std::vector<std::map<std::string, double>> longer;
    for (const auto& set : sets) {
      for (const double price : prices) longer.emplace_back(set)[pollutant] = price;
    }
    sets = std::move(longer);
  }
  return sets;
}

}  // namespace

ExitStatus run_expand(const Arguments& arguments) {
  ExpandOptions options = arguments.expand;
  const auto reductions = parse_lists("--reduce", arguments.reductions);
  if (reductions.size() != 1) throw Error("--reduce takes one pollutant, as in --reduce co2=0.1,0.2");
  std::tie(options.pollutant, options.reductions) = *reductions.begin();
  options.prices = price_sets(arguments.prices);
  options.search = arguments.search == "wide" ? MixSearch::wide : MixSearch::erc;
  options.lines = arguments.line_rule == "check" ? LineRule::check : LineRule::redispatch;
  options.method = commit_method(arguments.method);
  options.threads = arguments.threads;

  if (!arguments.company.empty()) throw Error("expand plans the whole system, and cannot take --company");
  Case system = load_case(arguments);
  for (Cap& cap : caps_of(arguments)) system.caps.push_back(std::move(cap));
  const Expansion expansion = with_progress(options, [&] { return expand(system, options); });
  show(expansion, arguments.json, detail_of(arguments));
  save_if_asked(expansion, arguments);
  return std::ranges::all_of(expansion.scenarios, has_schedule, &ExpansionScenario::status) ? solved : failed;
}

}  // namespace ecodispatch::cli
