#include "cli/commands.hpp"
#include "cli/print.hpp"
#include "cli/progress.hpp"

namespace ecodispatch::cli {

ExitStatus run_verify(const Arguments& arguments) {
  refuse_to_overwrite_input(arguments);
  VerifyOptions options = arguments.verify;
  options.minimize = arguments.minimize;
  options.prices = prices_of(arguments);
  options.caps = caps_of(arguments);
  options.threads = arguments.threads;
  const Case system = load_case(arguments);
  Submission submission = read_submission(arguments.solution_path, system, options);
  if (arguments.claimed_cost) submission.cost = arguments.claimed_cost;
  const Verdict verdict = with_progress(options, [&] { return verify(system, submission, options); });
  show(verdict, arguments.json, detail_of(arguments));
  save_if_asked(verdict, arguments, system, submission);
  const char* evidence = verdict.feasible() ? "cheaper schedule" : "schedule that was found";
  if (verdict.cheaper && !arguments.output_path.empty()) {
    save_json(arguments.output_path, *verdict.cheaper);
    std::cerr << "The " << evidence << " is in " << arguments.output_path << ".\n";
  } else if (verdict.cheaper && !arguments.json) {
    std::cerr << "--evidence FILE writes the " << evidence << ".\n";
  }
  const bool is_proved = verdict.optimality == Optimality::optimal && !verdict.has_wrong_claim();
  const bool passes = verdict.has_schedule ? verdict.feasible() : verdict.status_truth == Truth::right;
  return passes && (is_proved || !arguments.require_optimal) ? solved : failed;
}

ExitStatus run_export(const Arguments& arguments) {
  refuse_to_overwrite_input(arguments);
  const ExportOptions options{arguments.minimize, prices_of(arguments), caps_of(arguments),
                              arguments.model.tolerance};
  show(export_model(load_case(arguments), arguments.output_path, options), arguments.json);
  return solved;
}

ExitStatus run_generate(const Arguments& arguments) {
  SuiteOptions options = arguments.suite;
  options.threads = arguments.threads;
  show(generate_suite(arguments.output_path, options), arguments.json);
  return solved;
}

}  // namespace ecodispatch::cli
