#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "cli/commands.hpp"

namespace ecodispatch::cli {
namespace {

/// Without this, a repeatable option would swallow the CASE that follows it.
void add_repeatable(CLI::App& command, const char* name, std::vector<std::string>& values, const char* type,
                    const char* help) {
  command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
}

void add_threads(CLI::App& command, int& threads) {
  command.add_option("--threads", threads, "Threads to use (default: one per core)")
      ->type_name("N")
      ->check(CLI::Range(0, 1024).description(""));
}

void add_common(CLI::App& command, Arguments& arguments) {
  add_threads(command, arguments.threads);
  command.add_flag("--json", arguments.json, "Print JSON, not tables");
}

void add_n_minus_1(CLI::App& command, Arguments& arguments) {
  command.add_flag("--n-1", arguments.n_minus_1, "Make the loss of each single line a contingency");
}

CLI::App& add_command(CLI::App& app, const char* name, const char* summary, const char* example,
                      Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, summary);
  command.footer(std::string("Example:\n  ") + example);
  command
      .add_option("CASE", arguments.case_path,
                  "A folder of CSV tables, a workbook, units.csv alone, or a file of MATPOWER, pglib-uc or "
                  "UnitCommitment.jl")
      ->required()
      ->type_name("");
  command.add_option("--demand", arguments.demand, "One period of this demand, in place of demand.csv")
      ->type_name("MW");
  command.add_option("--limits", arguments.limits, "Caps to use in place of limits.csv")->type_name("FILE");
  add_repeatable(command, "--cap", arguments.caps, "X=AMOUNT", "Cap pollutant X over all units and periods");
  command
      .add_option("--company", arguments.company, "Only this company's units and shares, against demand_NAME")
      ->type_name("NAME");
  command.add_option("--period-minutes", arguments.period_minutes, "The length of a period (default 60)")
      ->type_name("N");
  add_n_minus_1(command, arguments);
  add_common(command, arguments);
  return command;
}

void add_goal(CLI::App& command, Arguments& arguments) {
  command.add_option("--minimize", arguments.minimize, "What to minimise (default cost, or goal.csv)")
      ->type_name("cost|fuel|X");
  add_repeatable(command, "--price", arguments.prices, "X=MONEY", "Add a price per unit of pollutant X");
}

void add_dispatch_method(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--method", arguments.method,
                  "The optimum (default), the 1992 heuristic, or Newton-Raphson")
      ->type_name("")
      ->check(CLI::IsMember({"exact", "curtail", "newton"}));
}

void add_detail(CLI::App& command, Arguments& arguments) {
  command.add_flag("--brief", arguments.brief, "Print only the totals and the caps");
  command.add_flag("--full", arguments.full, "Print every unit's output in every period")
      ->excludes("--brief");
}

void add_commit_options(CLI::App& command, Arguments& arguments) {
  CommitOptions& options = arguments.commit;
  const CLI::Validator count = CLI::Range(0, 100'000'000).description("");
  command.add_option("--method", arguments.method, "Default auto; priority and paths are the textbook's")
      ->type_name("")
      ->check(CLI::IsMember({"auto", "dp", "lagrange", "milp", "benders", "priority", "paths"}));
  command.add_flag("--compare", arguments.compare, "Also commit for cost alone, and show both");
  command.add_flag("--trace", options.trace, "Print the methods' iterations");
  command.add_option("--gap", options.gap, "Stop within this of the optimum (default 0.001)")
      ->type_name("FRACTION");
  command.add_option("--time-limit", options.time_limit, "Then return the best schedule so far")
      ->type_name("SECONDS");
  command.add_option("--paths", options.paths, "Kept per period by priority and paths (default 50)")
      ->type_name("N")
      ->check(count);
  command.add_option("--window", options.window, "Roll over the horizon, so many periods at a time")
      ->type_name("N")
      ->check(count);
  command.add_option("--lookahead", options.lookahead, "The further periods that a window sees (default 24)")
      ->type_name("N")
      ->check(count)
      ->needs("--window");
}

CLI::App& add_verify(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "verify", "Tell whether a tool's schedule is feasible and optimal",
                                  "ecodispatch verify data/classic/kazarlis-10 model.sol", arguments);
  command.add_option("SOLUTION", arguments.solution_path, "JSON, CSV, or a MILP solver's own file")
      ->required()
      ->type_name("");
  add_goal(command, arguments);
  VerifyTolerances& tolerances = arguments.verify.tolerances;
  const auto add_number = [&](const char* name, double& value, const char* type, const char* help) {
    command.add_option(name, value, fmt::format("{} (default {})", help, value))->type_name(type);
  };
  add_number("--time-limit", arguments.verify.time_limit, "SECONDS", "For a bound and a cheaper schedule");
  add_number("--gap", tolerances.gap, "FRACTION", "Optimal means within this of the optimum");
  add_number("--power-tolerance", tolerances.rules.power, "MW", "On every rule on output");
  add_number("--relative-tolerance", tolerances.rules.relative, "FRACTION",
             "Of the demand, on balance, reserve and lines");
  add_number("--cap-tolerance", tolerances.rules.cap, "FRACTION", "On a cap");
  add_number("--integrality-tolerance", tolerances.integrality, "X", "From a commitment of 0 or 1");
  add_number("--claim-tolerance", tolerances.claim, "FRACTION", "On a claimed cost or emission");
  command.add_option("--claimed-cost", arguments.claimed_cost, "The cost that is claimed for the schedule")
      ->type_name("MONEY");
  command.add_option("--evidence", arguments.output_path, "Write a cheaper schedule here, as JSON")
      ->type_name("FILE");
  command.add_flag("--hold-commitment", arguments.verify.hold_commitment,
                   "Judge the dispatch alone, with the commitment that dispatch keeps");
  command.add_flag("--require-optimal", arguments.require_optimal,
                   "Also fail unless it is optimal and no claim is wrong");
  command.add_flag("--brief", arguments.brief, "Print only the verdict and the totals");
  command.add_flag("--full", arguments.full, "Print every violation")->excludes("--brief");
  return command;
}

CLI::App& add_export(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "export", "Write the commitment problem for a MILP solver",
                                  "ecodispatch export data/classic/kazarlis-10 model.mps", arguments);
  command.add_option("MODEL", arguments.output_path, "A .mps or .lp file, with .gz to pack it")
      ->required()
      ->type_name("");
  add_goal(command, arguments);
  command
      .add_option("--tolerance", arguments.model.tolerance,
                  "How far a cut may lie under its curve (default 0.0001)")
      ->type_name("FRACTION");
  return command;
}

CLI::App& add_expand(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(
      app, "expand", "Find what to build to meet an emission target",
      "ecodispatch expand data/yuan-2013/stated --reduce co2=0.1,0.2 --price co2=5,30", arguments);
  ExpandOptions& options = arguments.expand;
  const auto add_choice = [&](const char* name, std::string& value, const char* help,
                              std::vector<std::string> choices) {
    command.add_option(name, value, help)->type_name("")->check(CLI::IsMember(std::move(choices)));
  };
  add_repeatable(command, "--reduce", arguments.reductions, "X=FRACTION,...",
                 "Cut X by this share of what the fleet emits now");
  command.get_option("--reduce")->required();
  add_repeatable(command, "--price", arguments.prices, "X=MONEY,...", "A price per unit of pollutant X");
  command.add_option("--wind-seeds", options.wind_seeds, "Draw the wind from each of these")
      ->type_name("N,...")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::NonNegativeNumber.description(""));
  add_choice("--search", arguments.search, "The paper's (default), or a better one with a bound",
             {"erc", "wide"});
  command.add_option("--effort", options.effort, "Mixes that the wide search may try (default 2000)")
      ->needs("--search")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber.description(""));
  add_choice("--lines", arguments.line_rule, "Keep within them (default), or check after dispatch",
             {"redispatch", "check"});
  command.add_option("--line-limit", arguments.line_limit, "This limit on every line")->type_name("MW");
  command.add_option("--lifetime", options.lifetime, "Count capital as an annuity over so long")
      ->type_name("YEARS");
  command.add_option("--discount-rate", options.discount_rate, "Of that annuity (default 0)")
      ->type_name("FRACTION")
      ->needs("--lifetime");
  add_choice("--method", arguments.method, "That commits each mix (default auto)",
             {"auto", "dp", "lagrange", "milp"});
  command.add_option("--gap", options.gap, "Of lagrange and milp (default 0.0001)")->type_name("FRACTION");
  command.add_flag("--brief", arguments.brief, "Leave the path of the search out");
  command.add_flag("--full", arguments.full, "Print every unit's totals too")->excludes("--brief");
  return command;
}

CLI::App& add_generate(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("generate", "Write small cases that show which rule a model breaks");
  command.footer("Example:\n  ecodispatch generate suite --seed 7");
  command.add_option("FOLDER", arguments.output_path, "A new or empty folder")->required()->type_name("");
  command.add_option("--seed", arguments.suite.seed, "Default 1")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber.description(""));
  command.add_option("--count", arguments.suite.count, "Cases for each mistake (default 1)")
      ->type_name("N")
      ->check(CLI::Range(1, 1000).description(""));
  add_common(command, arguments);
  return command;
}

CLI::App& add_fit(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("fit", "Estimate a curve, Oh's model or a wind climate from records");
  command.footer(
      "Example:\n  ecodispatch fit data/oh-deep-cycling/synthetic-records.csv co2 --model dynamic "
      "--economic-level 300");
  FitArguments& fit = arguments.fit;
  command.add_option("RECORDS", arguments.case_path, "A CSV table with a row per hour")
      ->required()
      ->type_name("");
  command.add_option("COLUMN", fit.column, "What to fit: fuel, cost, a pollutant, or a wind speed")
      ->required()
      ->type_name("");
  command.add_option("--model", fit.model, "Default polynomial")
      ->type_name("")
      ->check(CLI::IsMember({"polynomial", "dynamic", "weibull"}));
  command.add_option("--power", fit.power_column, "The column of the output (default power)")
      ->type_name("COLUMN");
  command.add_option("--degree", fit.degree, "Of the polynomial (default 2)")
      ->type_name("N")
      ->check(CLI::Range(0, 3).description(""));
  command.add_option("--economic-level", fit.dynamic.economic_level, "Only changes below it emit more")
      ->type_name("MW");
  command.add_option("--tau", fit.dynamic.tau, "Hold the time that a change takes")->type_name("HOURS");
  command.add_option("--n1", fit.dynamic.n1, "Hold the static exponent")->type_name("X");
  add_common(command, arguments);
  return command;
}

CLI::App& add_scenarios(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("scenarios", "Draw and reduce scenarios of the renewables");
  command.footer(
      "Example:\n  ecodispatch scenarios data/eco-scuc-2018/case2 drawn --deviation 0.1 --minutes 10");
  ScenarioOptions& options = arguments.scenarios;
  const CLI::Validator count = CLI::Range(1, 5000).description("");
  command.add_option("CASE", arguments.case_path, "A case with renewables")->required()->type_name("");
  command.add_option("FOLDER", arguments.output_path, "A new or empty folder for the two tables")
      ->required()
      ->type_name("");
  command.add_option("--count", options.count, "Drawn by Latin hypercube (default 1000)")
      ->type_name("N")
      ->check(count);
  command.add_option("--keep", options.keep, "Kept by forward selection (default 10)")
      ->type_name("N")
      ->check(count);
  command.add_option("--seed", options.seed, "Default 1")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber.description(""));
  command.add_option("--deviation", options.deviation, "Draw around the forecast, not from wind_sites.csv")
      ->type_name("FRACTION");
  command.add_option("--minutes", options.minutes, "Make them security scenarios, not outcomes")
      ->type_name("N");
  add_threads(command, options.threads);
  return command;
}

CLI::App& add_air(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      add_command(app, "air", "Tell what any schedule does to the air",
                  "ecodispatch air data/eco-scuc-2018/case4 schedule.json --map map.csv", arguments);
  command.add_option("SOLUTION", arguments.solution_path, "In any form that verify reads")
      ->required()
      ->type_name("");
  command.add_option("--map", arguments.output_path, "Write the concentrations on a grid here")
      ->type_name("FILE");
  command.add_option("--points", arguments.map_points, "Of the grid, each way (default 100)")
      ->type_name("N")
      ->needs("--map")
      ->check(CLI::Range(2, 2000).description(""));
  command.add_flag("--brief", arguments.brief, "Leave the units' shares out");
  return command;
}

CLI::App& add_new(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("new", "Write a small case to start from");
  command.footer("Example:\n  ecodispatch new my-case\n  ecodispatch new my-case.xlsx");
  command.add_option("FOLDER", arguments.output_path, "A new or empty folder, or a new .xlsx workbook")
      ->required()
      ->type_name("");
  return command;
}

CLI::App& add_convert(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("convert", "Turn a MATPOWER or JSON case into a case folder");
  command.footer("Example:\n  ecodispatch convert case30.m case30 --losses");
  command.add_option("FILE", arguments.case_path, "A .m or .json file")->required()->type_name("");
  command.add_option("FOLDER", arguments.output_path, "A new or empty folder")->required()->type_name("");
  command.add_flag("--losses", arguments.with_losses, "Also write Kron's B matrix, from the AC power flow");
  add_n_minus_1(command, arguments);
  return command;
}

CLI::App& add_flow(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("flow", "Solve the AC power flow of a MATPOWER file");
  command.footer("Example:\n  ecodispatch flow case30.m dispatch.json");
  command.add_option("FILE", arguments.case_path, "A .m file")->required()->type_name("");
  command.add_option("SOLUTION", arguments.solution_path, "Outputs in place of the file's set points")
      ->type_name("");
  command.add_option("--demand", arguments.demand, "Scale the loads to this")->type_name("MW");
  add_common(command, arguments);
  return command;
}

}  // namespace

int run(int argc, char** argv) {
  CLI::App app("Schedules power plants at least cost under emission limits.", "ecodispatch");
  app.set_version_flag("--version", "ecodispatch " ECODISPATCH_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(38);
  Arguments arguments;

  CLI::App& dispatch =
      add_command(app, "dispatch", "Set each unit's output, with the commitment as given",
                  "ecodispatch dispatch data/obessis-1992/pool-week --cap so2=2965 --cap nox=800", arguments);
  add_dispatch_method(dispatch, arguments);
  add_goal(dispatch, arguments);
  dispatch.add_flag("--by-company", arguments.by_company, "Dispatch each company apart, then sum the shares")
      ->excludes("--company");
  dispatch.add_flag("--reciprocal-factors", arguments.reciprocal_factors,
                    "Minimum-emission dispatch with the thesis's penalty factors");
  dispatch.add_flag("--trace", arguments.trace, "Print the method's iterations");
  dispatch
      .add_option("--time-limit", arguments.dispatch_seconds, "For any search that it needs (default 30)")
      ->type_name("SECONDS");
  dispatch.add_option("--gap", arguments.dispatch_gap, "End such a search within this of the optimum")
      ->type_name("FRACTION");
  add_detail(dispatch, arguments);

  CLI::App& commit = add_command(app, "commit", "Decide which units run, and dispatch them",
                                 "ecodispatch commit data/classic/kazarlis-10 --gap 1e-6", arguments);
  add_goal(commit, arguments);
  add_commit_options(commit, arguments);
  add_detail(commit, arguments);

  CLI::App& verify = add_verify(app, arguments);
  CLI::App& expand = add_expand(app, arguments);

  CLI::App& frontier =
      add_command(app, "frontier", "Trace cost against one pollutant",
                  "ecodispatch frontier data/obessis-1992/neu-day --pollutant nox", arguments);
  add_dispatch_method(frontier, arguments);
  frontier.add_option("--pollutant", arguments.pollutant, "Needed if the case has several")->type_name("X");
  frontier.add_option("--points", arguments.points, "Points on the curve (default 11)")
      ->type_name("N")
      ->check(CLI::Range(2, 10'000).description(""));

  CLI::App& stream =
      add_command(app, "stream", "Answer JSON lines from standard input in real time",
                  R"(echo '{"demand": 850}' | ecodispatch stream data/classic/wood-3)", arguments);
  add_goal(stream, arguments);
  stream.add_flag("--best-effort", arguments.best_effort, "Out of reach, give the nearest set points");
  stream.add_flag("--participation", arguments.participation, "Also give participation factors");
  add_repeatable(stream, "--budget", arguments.budgets, "X=AMOUNT", "Emit at most this over the periods");
  stream.add_option("--state", arguments.state_path, "Go on from it, and save to it")->type_name("FILE");

  CLI::App& air = add_air(app, arguments);
  for (CLI::App* study : {&dispatch, &commit, &verify, &expand, &frontier, &air})
    study->add_option("--report", arguments.report_path, "Also write a page with charts")
        ->type_name("FILE.html");
  for (CLI::App* study : {&dispatch, &commit, &verify, &expand, &frontier})
    study->add_option("--out", arguments.tables_path, "Also write the result as CSV tables here")
        ->type_name("DIR");
  const std::map<const CLI::App*, ExitStatus (*)(const Arguments&)> commands = {
      {&dispatch, run_dispatch},
      {&commit, run_commit},
      {&verify, run_verify},
      {&expand, run_expand},
      {&frontier, run_frontier},
      {&stream, run_stream},
      {&add_export(app, arguments), run_export},
      {&add_generate(app, arguments), run_generate},
      {&air, run_air},
      {&add_fit(app, arguments), run_fit},
      {&add_scenarios(app, arguments), run_scenarios},
      {&add_new(app, arguments), run_new},
      {&add_convert(app, arguments), run_convert},
      {&add_flow(app, arguments), run_flow}};

  for (CLI::App* command : app.get_subcommands({})) command->set_version_flag("--version", app.version());
  app.footer("Example:\n  ecodispatch new my-case\n  ecodispatch commit my-case --report my-case.html");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? solved : bad_input;
  }
  arguments.minimize = pollutant_name(arguments.minimize);
  arguments.pollutant = pollutant_name(arguments.pollutant);
  check_tables_path(arguments);
  check_report_path(arguments);
  if (!app.get_subcommands().empty()) return commands.at(app.get_subcommands().front())(arguments);
  std::cerr << app.help();
  return bad_input;
}

}  // namespace ecodispatch::cli
