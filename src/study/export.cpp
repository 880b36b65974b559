#include "ecodispatch/study/export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "ecodispatch/model/error.hpp"
#include "io/text/gzip_writer.hpp"
#include "io/text/text_file.hpp"
#include "io/text/words.hpp"
#include "milp/formulation.hpp"
#include "model/column_names.hpp"
#include "problem/formulate.hpp"
#include "problem/piecewise.hpp"
#include "study/exported.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

/// Scales the program, and adds the columns that tell verify how to take its solutions.
void scale_and_mark(const Case& system, double cap_error, Exported& model) {
  scale_rows(model.program);
  const double scale = scale_objective(model.program);
  ModelNames& names = model.names;
  names.comment = fmt::format(
      "Unit commitment, written by ecodispatch. p_UNIT_PERIOD is the output in MW and on_UNIT_PERIOD the "
      "commitment. The objective is at most {:.3g} below its value on the true curves.\n{}",
      scale * model.summary.objective_error, system.note);
  names.constants.emplace_back(cut_error_column, scale * model.summary.objective_error);
  // Solvers print less as 0.
  names.constants.emplace_back(cap_error_column, cap_error > 0 ? std::max(cap_error, 1e-5) : 0);
  if (scale != 1) {
    names.constants.emplace_back(objective_scale_column, scale);
    model.summary.warnings.push_back(fmt::format(
        "the objective is too small for solvers, so the file has {:g} times it; verify allows for that",
        scale));
  }
  names.constants.emplace_back(shape_column(system), 1);
  model.summary.columns = model.program.columns() + names.constants.size();
}

}  // namespace

Exported exported(const Case& system, const ExportOptions& options) {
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

  PiecewiseProblem stated{formulate_commitment(whole, {with_goal(system, options).minimize, options.prices})};
  if (stated.problem.has_arcs()) stated = piecewise(stated.problem, options.tolerance);
  const Problem& problem = stated.problem;
  const Formulation model(problem, single_units(problem), {.finished_tolerance = options.tolerance});
  const LinearProgram& program = model.program();
  ExportedModel written{.integers = static_cast<std::size_t>(std::ranges::count(program.integrality, 1)),
                        .rows = program.rows(),
                        .objective_error = model.objective_error() + stated.objective_error,
                        .note = whole.note,
                        .warnings = warnings_for(whole)};
  std::vector<double> cap_errors = model.own().cap_errors();
  double other_errors = model.own().other_errors() + stated.tier_errors;
  for (std::size_t k = 0; k < stated.limit_errors.size(); ++k)
    (k < cap_errors.size() ? cap_errors[k] : other_errors) += stated.limit_errors[k];
  for (std::size_t k = 0; k < cap_errors.size(); ++k) {
    if (cap_errors[k] > 0) written.caps.push_back({problem.limits()[k].subject, cap_errors[k]});
  }
  if (written.objective_error > 0 || !written.caps.empty() || other_errors > 0)
    written.tolerance = std::max(options.tolerance, stated.largest_share);
  const std::vector<std::string> names = safe_names(whole);
  for (std::size_t i = 0; i < whole.units.size(); ++i) {
    if (names[i] != whole.units[i].name) written.renamed[whole.units[i].name] = names[i];
  }
  Exported whole_model{std::move(written), program, {names, {}, {}}, whole.air && other_errors > 0};
  scale_and_mark(whole, std::reduce(cap_errors.begin(), cap_errors.end(), other_errors), whole_model);
  return whole_model;
}

ExportedModel export_model(const Case& system, const std::filesystem::path& file,
                           const ExportOptions& options) {
  const std::string format = format_extension(file);
  constexpr std::string_view other_formats =
      " .bz2 .xz .zip .zst .7z .z .nl .gms .osil .sav .rlp .json .csv ";
  if (other_formats.find(" " + format + " ") != std::string_view::npos)
    throw Error({file.string()},
                "export does not write " + format + "; it writes .mps, .lp, .mps.gz and .lp.gz");
  const Exported model = exported(system, options);
  const auto write = [&](std::ostream& out) {
    (format == ".lp" ? write_lp : write_mps)(out, model.program, model.names);
  };
  const bool packs = lower_case(file.extension().string()) == ".gz";
  write_whole(file, [&](std::ostream& out) { packs ? write_gzip(out, write) : write(out); });
  return model.summary;
}

}  // namespace ecodispatch
