#include "report/verdict_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <ostream>

#include "ecodispatch/report/text.hpp"
#include "report/actions_text.hpp"
#include "report/emitting_text.hpp"
#include "report/table.hpp"

namespace ecodispatch {
namespace {

std::string infeasibility_verdict(const Verdict& verdict) {
  if (verdict.status_truth == Truth::undecided) return "claim of infeasibility is undecided";
  return fmt::format("claim of infeasibility is {} schedule{}",
                     verdict.status_truth == Truth::right ? "right: there is no" : "wrong: there is a",
                     verdict.held_commitment ? " with the commitment held" : "");
}

void write_amounts(std::ostream& out, const Verdict& verdict) {
  const auto below = [&](double value) {
    const double saving = verdict.objective - value;
    if (!verdict.feasible() && saving < -1e-7 * std::abs(value))
      return fmt::format("{} more ({:.3g}%)", grouped(-saving, 2, 3), -100 * saving / std::abs(value));
    if (saving <= 1e-7 * std::abs(value)) return std::string("no less");
    return fmt::format("{} less ({:.3g}%)", grouped(saving, 2, 3),
                       100 * saving / std::abs(verdict.objective));
  };
  if (!verdict.has_schedule) {
    if (verdict.cheaper) write_figure(out, "Best found", verdict.cheaper->objective, "and checked");
    return;
  }
  write_figure(out, "Cost", verdict.cost, "on the true curves");
  write_link_cost(out, verdict.cost, verdict.units);
  write_shortfall_cost(out, verdict.shortfall_cost, priced_shortfalls(verdict));
  write_objective(out, verdict.objective, verdict.cost);
  for (const auto& [pollutant, amount] : verdict.emissions) write_figure(out, pollutant, amount);
  if (verdict.best_dispatch)
    write_figure(out, "Redispatched", *verdict.best_dispatch,
                 below(*verdict.best_dispatch) + ", with the same commitment");
  if (verdict.cheaper)
    write_figure(out, "Best found", verdict.cheaper->objective,
                 verdict.feasible() || verdict.bound ? below(verdict.cheaper->objective) + ", and checked"
                                                     : "and checked");
  if (verdict.bound)
    write_figure(out, "Lower bound", *verdict.bound,
                 fmt::format("{}, proved by {}", below(*verdict.bound), verdict.method));
}

void write_violations(std::ostream& out, const std::vector<Violation>& violations, Detail detail) {
  constexpr std::size_t most_per_rule = 10;
  std::map<std::string, std::size_t> counts;
  std::vector<Violation> listed;
  for (const Violation& violation : violations) {
    if (++counts[violation.rule] <= most_per_rule || detail == Detail::full) listed.push_back(violation);
  }
  if (listed.empty()) return;
  Table table;
  table.add_text("Rule", column_of<std::string>(listed, &Violation::rule));
  table.add_text("Violation",
                 column_of<std::string>(listed, [](const Violation& found) { return describe(found); }));
  table.write(out);
  if (listed.size() == violations.size()) return;
  std::vector<std::string> totals;
  totals.reserve(counts.size());
  for (const auto& [rule, count] : counts) totals.push_back(fmt::format("{} {}", count, rule));
  write_paragraph(out, fmt::format("In all: {}. --full lists every one.", fmt::join(totals, ", ")));
}

void write_claim_table(std::ostream& out, const Verdict& verdict) {
  struct Row {
    std::string name, claimed, actual, difference;
    Truth truth;
  };
  std::vector<Row> rows;
  if (!verdict.claimed_status.empty())
    rows.push_back({"status", verdict.claimed_status, "", "", verdict.status_truth});
  for (const Claim& claim : verdict.claims) {
    Row& row = rows.emplace_back(Row{claim.name, grouped(claim.claimed, 2, 6), "", "", claim.truth});
    if (!claim.actual) continue;
    row.actual = grouped(*claim.actual, 2, 6);
    const double difference = claim.claimed - *claim.actual;
    row.difference = grouped(difference, 2, std::abs(difference) > 1e-7 * std::abs(*claim.actual) ? 3 : 0);
  }
  if (rows.empty()) return;
  Table table;
  table.add_text("The solution's", column_of<std::string>(rows, &Row::name));
  table.add_formatted("Claimed", column_of<std::string>(rows, &Row::claimed));
  table.add_formatted("Checked", column_of<std::string>(rows, &Row::actual));
  table.add_formatted("Difference", column_of<std::string>(rows, &Row::difference));
  table.add_text("Verdict",
                 column_of<std::string>(rows, [](const Row& row) { return to_string(row.truth); }));
  table.write(out);
}

}  // namespace

std::string headline_of(const Verdict& verdict) {
  if (!verdict.has_schedule) return "The " + infeasibility_verdict(verdict);
  if (!verdict.feasible()) {
    const std::string broken = "Not feasible: " + counted(verdict.violations.size(), "violation");
    if (claims_infeasibility(verdict.claimed_status))
      return broken + "; the " + infeasibility_verdict(verdict);
    const bool is_rounding = std::ranges::all_of(verdict.violations, &Violation::within_rounding);
    return broken + (is_rounding ? ", within the rounding of the digits given" : "");
  }
  const std::string within = fmt::format("within {:.3g}%", 100 * verdict.tolerances.gap);
  std::string words = verdict.optimality == Optimality::optimal ? "Feasible, and optimal " + within
                      : verdict.optimality == Optimality::not_optimal
                          ? "Feasible, but not optimal"
                          : "Feasible; whether it is optimal is undecided";
  if (verdict.held_commitment) return words + ", with the commitment held";
  if (verdict.optimality != Optimality::optimal && verdict.dispatch_optimality == Optimality::optimal)
    words += ". The dispatch is the best for its commitment, " + within;
  return words;
}

std::vector<std::string> remarks_on_claims(const Verdict& verdict) {
  std::vector<std::string> remarks;
  for (const Claim& claim : verdict.claims) {
    if (claim.within_rounding)
      remarks.push_back(
          fmt::format("The rounding of the digits given explains the difference in the {}.", claim.name));
    if (claim.impossible) {
      remarks.push_back(
          fmt::format("The claimed {} is impossible on this data{}: it is {} under the proved bound.",
                      claim.name, verdict.held_commitment ? ", with the commitment held" : "",
                      grouped(*verdict.bound - claim.claimed, 2, 3)));
    }
  }
  return remarks;
}

void write_text(std::ostream& out, const Verdict& verdict, Detail detail) {
  out << headline_of(verdict) << (verdict.has_schedule || verdict.cheaper ? "\n\n" : "\n");
  write_amounts(out, verdict);
  if (!verdict.reason.empty()) write_paragraph(out, "The reason: " + verdict.reason + ".");
  if (detail == Detail::brief) return;
  write_violations(out, verdict.violations, detail);
  write_shortfalls(out, priced_shortfalls(verdict), detail);
  write_claim_table(out, verdict);
  for (const std::string& remark : remarks_on_claims(verdict)) write_paragraph(out, remark);
  write_causes(out, verdict.system);
  write_dynamic_emissions(out, verdict.units);
  if (verdict.air) write_regions(out, *verdict.air, Detail::brief);
  const VerifyTolerances& tolerances = verdict.tolerances;
  write_paragraph(
      out, fmt::format(
               "Read as {}. Tolerances: power {} MW, relative {}, cap {}, integrality {}, claim {}, gap {}.",
               verdict.format, tolerances.rules.power, tolerances.rules.relative, tolerances.rules.cap,
               tolerances.integrality, tolerances.claim, tolerances.gap));
  write_note(out, verdict.note);
}

}  // namespace ecodispatch
