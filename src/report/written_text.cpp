#include <fmt/format.h>

#include <ostream>

#include "ecodispatch/report/text.hpp"
#include "report/table.hpp"

namespace ecodispatch {

void write_text(std::ostream& out, const ExportedModel& model) {
  out << fmt::format("Wrote a model of {}, {} of them integer, and {}.\n", counted(model.columns, "column"),
                     grouped(static_cast<double>(model.integers), 0), counted(model.rows, "row"));
  if (model.tolerance == 0) write_paragraph(out, "Every curve is piecewise linear, so the model is exact.");
  if (model.objective_error > 0) {
    write_paragraph(
        out, fmt::format("Its cuts lie at most {:.3g}% under the true curves, so a solution's objective "
                         "is at most {} too low, with every unit on.",
                         100 * model.tolerance, grouped(model.objective_error, 2, 3)));
  }
  if (!model.caps.empty()) {
    write_paragraph(
        out,
        "Capped emissions are raised by what their cuts can miss, so every solution obeys the true caps.");
    Table table;
    table.add_text("Cap on", column_of<std::string>(model.caps, &ExportedModel::CapError::cap));
    table.add_numbers("Overstated by at most", numbers_of(model.caps, &ExportedModel::CapError::error), 2);
    table.write(out);
  }
  if (!model.renamed.empty()) {
    Table table;
    table.add_text("Unit",
                   column_of<std::string>(model.renamed, [](const auto& entry) { return entry.first; }));
    table.add_text("In the file",
                   column_of<std::string>(model.renamed, [](const auto& entry) { return entry.second; }));
    table.write(out);
  }
  write_note(out, model.note);
}

void write_text(std::ostream& out, const Suite& suite) {
  out << fmt::format("Wrote {}, each with its proved optimum.\n", counted(suite.cases.size(), "case"));
  Table table;
  table.add_text("Case", column_of<std::string>(suite.cases, &SuiteCase::name));
  table.add_numbers("Optimum", numbers_of(suite.cases, &SuiteCase::optimum), 2);
  table.add_numbers("If mistaken", numbers_of(suite.cases, &SuiteCase::optimum_if_mistaken), 2);
  table.add_text("The mistake", column_of<std::string>(suite.cases, &SuiteCase::mistake));
  table.write(out);
  write_paragraph(out, suite.note);
}

}  // namespace ecodispatch
