#include "ecodispatch/study/generate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "ecodispatch/io/write_json.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/export.hpp"
#include "io/csv/csv_writer.hpp"
#include "io/pglib/pglib_uc.hpp"
#include "io/text/text_file.hpp"
#include "io/write_case.hpp"
#include "model/columns.hpp"
#include "study/completion.hpp"
#include "study/suite/mistakes.hpp"

namespace ecodispatch {
namespace {

/// A cheap, a middling and a dear unit over six hours, with no rule but their ranges and start costs.
Case draw_plain_case(Random& random) {
  Case system{.units = {{.name = "base"}, {.name = "mid"}, {.name = "peak"}}};
  double slope = 0;
  for (Unit& unit : system.units) {
    const bool is_peak = &unit == &system.units.back();
    unit.pmin = is_peak ? 5 : random.whole(30, 50);
    unit.pmax = is_peak ? 200 : random.whole(90, 120);
    unit.cost.polynomial = {random.whole(50, 300), slope += random.whole(8, 14)};
    unit.start_cost = random.whole(50, 250);
    unit.min_up = unit.min_down = 1;
    unit.initial_hours = random.chance(0.5) ? 24 : -24;
    if (unit.initial_hours > 0) unit.initial_power = unit.pmin;
  }
  for (int t = 0; t < 6; ++t) system.load.demand.push_back(random.whole(40, 220));
  return system;
}

/// By over five times the usual gap.
bool differ(double cost, double other) { return std::abs(cost / other - 1) > 0.005; }

struct Telling {
  Case system;
  Result optimum;
  Result mistaken;
};

/// Whether `verify` would name this rule, and no other, in the mistaken answer.
bool shows_mistake(const Telling& drawn, std::string_view rule) {
  Schedule schedule = drawn.mistaken.schedule;
  std::vector<std::string> warnings;
  complete_actions(drawn.system, schedule, warnings);
  const Audit audit = check(drawn.system, schedule);
  if (!audit.violations.empty())
    return std::ranges::all_of(audit.violations, [&](const Violation& found) { return found.rule == rule; });
  Totals totals{.cost = audit.link_cost};
  for (const Totals& unit : audit.units) totals.add(unit);
  // A shortfall that the mistaken model got for less makes its schedule dearer than its own cost says.
  if (audit.shortfall_cost > 0 && !differ(totals.cost + audit.shortfall_cost, drawn.optimum.cost))
    return false;
  return rule == (differ(totals.cost, drawn.mistaken.cost) ? "cost" : "optimality");
}

/// Draws cases until the mistake shows, and moves the optimum.
Telling draw_telling_case(const Mistake& mistake, Random random, int threads) {
  const CommitOptions exactly{.minimize = "cost", .gap = 0, .threads = threads};

  for (int attempt = 0; attempt < 100'000; ++attempt) {
    Telling drawn{draw_plain_case(random)};
    const std::size_t unit = random.below(2);
    mistake.add_rule({random, drawn.system, drawn.system.units[unit]});
    Case misread = drawn.system;
    mistake.misread({random, misread, misread.units[unit]});
    drawn.mistaken = commit(misread, exactly);
    if (drawn.mistaken.status != Status::optimal) continue;
    drawn.optimum = commit(drawn.system, exactly);
    // Without a shortfall the optimum is one number, whether a tool reports its cost or its objective.
    if (drawn.optimum.status != Status::optimal || drawn.optimum.shortfall_cost > 0) continue;
    if (differ(drawn.mistaken.objective, drawn.optimum.cost) && shows_mistake(drawn, mistake.rule))
      return drawn;
  }
  throw Error(fmt::format("no case was found for {}; try another seed", mistake.name));
}

SuiteCase write_telling_case(const std::filesystem::path& suite, const std::string& name,
                             const Mistake& mistake, Telling drawn, const std::string& note) {
  drawn.system.note = fmt::format("{} Its optimum is missed by a model that {}.", note, mistake.words);
  const std::filesystem::path folder = suite / name;
  std::filesystem::create_directory(folder);
  write_case(folder, drawn.system);
  for (Result* result : {&drawn.optimum, &drawn.mistaken}) {
    result->note = drawn.system.note;
    result->solve_seconds = 0;  // So that a seed always gives the same bytes.
  }
  save_json(folder / "optimum.json", drawn.optimum);
  save_json(folder / "mistaken.json", drawn.mistaken);
  export_model(drawn.system, suite / (name + ".mps"));
  const bool fits = fits_pglib_uc(drawn.system);
  if (fits) write_pglib_uc(suite / (name + ".json"), drawn.system);
  return {name, mistake.rule, mistake.words, drawn.optimum.cost, drawn.mistaken.objective, fits};
}

void write_index(const std::filesystem::path& file, const std::vector<SuiteCase>& cases) {
  CsvWriter table;
  table.add("name", column_of<std::string>(cases, &SuiteCase::name));
  table.add("rule", column_of<std::string>(cases, &SuiteCase::rule));
  table.add("mistake", column_of<std::string>(cases, &SuiteCase::mistake));
  table.add("optimum", numbers_of(cases, &SuiteCase::optimum));
  table.add("optimum_if_mistaken", numbers_of(cases, &SuiteCase::optimum_if_mistaken));
  table.add("pglib_uc", numbers_of(cases, &SuiteCase::has_pglib_uc));
  table.save(file);
}

}  // namespace

Suite generate_suite(const std::filesystem::path& folder, const SuiteOptions& options) {
  if (options.count == 0) throw Error("the suite needs at least one case for each mistake");
  Suite suite{.note =
                  fmt::format("Synthetic data, drawn by ecodispatch generate from seed {}.", options.seed)};
  write_whole_folder(folder, [&](const std::filesystem::path& draft) {
    for (const Mistake& mistake : mistakes()) {
      for (std::size_t k = 1; k <= options.count; ++k) {
        const std::string name = fmt::format("{}-{}", mistake.name, k);
        Telling drawn = draw_telling_case(mistake, Random(options.seed, name), options.threads);
        suite.cases.push_back(write_telling_case(draft, name, mistake, std::move(drawn), suite.note));
      }
    }
    write_index(draft / "suite.csv", suite.cases);
  });
  return suite;
}

}  // namespace ecodispatch
