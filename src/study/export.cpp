#include "ecodispatch/study/export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "ecodispatch/model/error.hpp"
#include "io/text/text_file.hpp"
#include "lp/mps.hpp"
#include "milp/formulation.hpp"
#include "model/column_names.hpp"
#include "problem/formulate.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {

ExportedModel export_model(const Case& system, const std::filesystem::path& file,
                           const ExportOptions& options) {
  const std::optional<Case> capped = with_caps(system, options.caps);
  const Case& whole = capped ? *capped : system;
  validate_study(whole, 0);
  if (!(options.tolerance >= 1e-8 && options.tolerance < 1))
    throw Error("the tolerance is a fraction from 1e-8 to below 1, such as 0.0001");
  if (whole.loss_matrix) {
    throw Error(
        "export cannot model the B matrix of losses.csv, since no linear model keeps that balance; "
        "commit --method milp can");
  }

  const Problem problem = formulate_commitment(whole, {with_goal(system, options).minimize, options.prices});
  const Formulation model(problem, single_units(problem), {.finished_tolerance = options.tolerance});
  const LinearProgram& program = model.program();
  ExportedModel written{.integers = static_cast<std::size_t>(std::ranges::count(program.integrality, 1)),
                        .rows = program.rows(),
                        .objective_error = model.objective_error(),
                        .note = whole.note,
                        .warnings = warnings_for(whole)};
  const std::vector<double>& cap_errors = model.own().cap_errors();
  for (std::size_t k = 0; k < cap_errors.size(); ++k) {
    if (cap_errors[k] > 0) written.caps.push_back({problem.limits()[k].subject, cap_errors[k]});
  }
  if (written.objective_error > 0 || !written.caps.empty() || model.own().other_errors() > 0)
    written.tolerance = options.tolerance;
  const std::vector<std::string> names = safe_names(whole);
  for (std::size_t i = 0; i < whole.units.size(); ++i) {
    if (names[i] != whole.units[i].name) written.renamed[whole.units[i].name] = names[i];
  }

  const std::string comment = fmt::format(
      "Unit commitment, written by ecodispatch. p_UNIT_PERIOD is the output in MW and on_UNIT_PERIOD the "
      "commitment. The objective is at most {:.3g} below its value on the true curves.\n{}",
      written.objective_error, whole.note);
  const std::string shape = shape_column(whole);
  const double cap_error = std::reduce(cap_errors.begin(), cap_errors.end(), model.own().other_errors());
  const MpsNames in_file{
      names,
      {{cut_error_column, written.objective_error}, {cap_error_column, cap_error}, {shape, 1}},
      comment};
  written.columns = program.columns() + in_file.constants.size();
  write_whole(file, [&](std::ostream& out) { write_mps(out, program, in_file); });
  return written;
}

}  // namespace ecodispatch
