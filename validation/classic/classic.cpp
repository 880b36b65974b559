// Each folder of data/classic lists its runs, their optima and the published figures in expected.json.
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "ecodispatch/study/verify.hpp"
#include "report.hpp"

namespace ecodispatch::validation {
namespace {

Result run_listed(const std::filesystem::path& folder, const std::string& command,
                  const std::vector<std::string>& arguments) {
  ReadOptions reading;
  DispatchOptions options;
  CommitOptions committing;
  for (std::size_t k = 0; k + 1 < arguments.size(); k += 2) {
    const std::string& flag = arguments[k];
    const std::string& value = arguments[k + 1];
    const std::string name = value.substr(0, value.find('='));
    const auto amount = [&] { return std::stod(value.substr(value.find('=') + 1)); };
    if (flag == "--demand") reading.demand = amount();
    if (flag == "--gap") options.gap = committing.gap = amount();
    if (flag == "--minimize") options.minimize = value;
    if (flag == "--price") options.prices[name] = amount();
    if (flag == "--cap") options.caps.push_back({name, amount()});
  }
  const Case system = read_case(folder, reading);
  return command == "commit" ? commit(system, committing) : dispatch(system, options);
}

/// The label of recalled numbers goes wherever they do.
std::string basis_of_classic(const Case& system) {
  return system.note.find("model-recalled") == std::string::npos ? "published data"
                                                                 : "partly model-recalled data";
}

/// What verify finds in a printed dispatch beside its cost; empty if nothing.
std::string findings_in(const Verdict& verdict) {
  std::vector<std::string> findings;
  findings.reserve(verdict.violations.size() + 1);
  for (const Violation& violation : verdict.violations) findings.push_back(describe(violation));
  if (verdict.claims.at(0).impossible)
    findings.push_back(fmt::format("no dispatch costs less than {:.2f}", verdict.bound.value()));
  return findings.empty() ? "" : fmt::format("on our copy of the data, {}", fmt::join(findings, "; "));
}

/// Sets the cost of each printed dispatch beside its claim, and the claim beside the optimum.
void judge_printed_dispatches(const std::filesystem::path& root, Report& report) {
  const std::filesystem::path folder = root / "validation/classic/published";
  for (const PrintedRow& row : read_printed(folder / "spea-2025.csv")) {
    const std::string name = row.at("case") + "-" + row.at("method");
    const Case system = read_case(root / "data/classic" / row.at("case"));
    Submission printed = read_submission(folder / (name + ".csv"), system);
    printed.cost = std::stod(row.at("cost"));
    const Verdict verdict = verify(system, printed, {.hold_commitment = true});
    const Claim& claim = verdict.claims.at(0);
    Figure figure{"classic", "Spea 2025, " + row.at("table"), name + ": the cost of the printed outputs",
                  row.at("cost"), basis_of_classic(system)};
    report.compare(figure, verdict.cost,
                   {claim.truth == Truth::right ? unlimited : 0,
                    claim.within_rounding ? "the rounding of the printed outputs explains the difference"
                                          : "within verify's tolerance on a claim, 0.01%"},
                   "on our copy of the data, the printed outputs do not have this cost");
    figure.item = name + ": the claim is not under the optimum";
    const std::string findings = findings_in(verdict);
    report.add_claim(figure, !claim.impossible, verdict.bound.value(),
                     "the proved bound" + (findings.empty() ? "" : "; " + findings));
  }
}

}  // namespace

void validate_classic(const std::filesystem::path& root, Report& report) {
  const std::filesystem::directory_iterator listing(root / "data/classic");
  for (const std::filesystem::path& folder : std::set<std::filesystem::path>(begin(listing), end(listing))) {
    for (const auto& run : nlohmann::json::parse(std::ifstream(folder / "expected.json"))) {
      const std::vector<std::string> arguments = run["args"];
      const std::string name = folder.filename();
      const std::string item = fmt::format("{}{}{}", run["command"].get<std::string>(),
                                           arguments.empty() ? "" : " ", fmt::join(arguments, " "));
      const Result result = run_listed(folder, run["command"], arguments);
      const double objective = result.status == Status::optimal ? result.objective : NAN;
      report.cross_check(fmt::format("{} {} ({})", name, item, result.method), objective, run["objective"],
                         run["tolerance"]);
      if (!run.contains("published") || run["published"].is_null()) continue;
      const Figure figure{"classic", name, item, run["published"].dump(),
                          basis_of_classic(read_case(folder))};
      const Allowance allowance{
          run["tolerance"].get<double>() * objective,
          "within the gap of the run; the published figure may be cut off, not rounded"};
      const bool is_textbook_figure = name == "wood-uc-4";
      report.compare(
          figure, objective, allowance,
          is_textbook_figure
              ? "the book keeps one path per combination, which misses the optimum; see the next row"
              : run.value("cause", ""));
      if (is_textbook_figure) {
        report.compare({"classic", name, "commit --method paths", figure.published, figure.basis},
                       commit(read_case(folder), {.method = CommitMethod::paths}).cost);
      }
    }
  }
  judge_printed_dispatches(root, report);
}

}  // namespace ecodispatch::validation
