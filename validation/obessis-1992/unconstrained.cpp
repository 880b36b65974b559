// Table 5.4, and the figures that chapter 5 quotes in its text.
#include <fmt/format.h>

#include "ecodispatch/study/dispatch.hpp"
#include "obessis-1992/thesis.hpp"

namespace ecodispatch::validation {
namespace {

/// `name` is economic, or min- and what is minimised.
Result dispatch_named(const Case& system, const std::string& name) {
  return dispatch(system, {.minimize = name == "economic" ? "cost" : name.substr(4)});
}

}  // namespace

void validate_unconstrained(const Thesis& thesis, Report& report) {
  const Case week = thesis.system("pool-week");
  const Result economic = dispatch(week);
  const std::string basis = "prediction, on the load fitted to Table 5.9";
  const std::string reason =
      "within 0.7%: this table is not Table 5.9's base case, since its economic cost exceeds that table's "
      "capped cost; "
      "the companies were probably dispatched apart";
  for (const PrintedRow& row : thesis.printed("table-5.4")) {
    const std::string& name = row.at("dispatch");
    const Result result = dispatch_named(week, name);
    for (const std::string quantity : {"cost", "fuel", "nox", "so2"}) {
      const double amount = amount_of(totals_of(result, "TOTAL"), quantity);
      const auto compare = [&](const std::string& column, double computed) {
        report.compare({Thesis::paper, "5.4", fmt::format("{} {}", name, column), row.at(column), basis},
                       computed, {0.007 * std::stod(row.at(column)), reason});
      };
      compare(quantity, amount);
      compare(quantity + "_percent", 100 * amount / amount_of(economic.system, quantity));
    }
  }
}

void validate_text(const Thesis& thesis, Report& report) {
  for (const PrintedRow& row : thesis.printed("quoted")) {
    const bool is_week = row.at("case") == "pool-week";
    const Result result = dispatch_named(thesis.system(row.at("case")), row.at("dispatch"));
    const Figure figure{
        Thesis::paper, "text",
        fmt::format("{} {} {} {}", row.at("case"), row.at("dispatch"), row.at("unit"), row.at("quantity")),
        row.at("value"), "prediction, on a fitted load"};
    const double tons = is_week ? 0.13 : 0.06;
    report.compare(figure, amount_of(totals_of(result, row.at("unit")), row.at("quantity")),
                   {tons, fmt::format("within {} t, as for the totals of the fitted table", tons)},
                   row.at("dispatch") == "min-nox"
                       ? "the thesis probably ran VER1 all day here, which gives 39.75 t and 4.74 t for SPA1 "
                         "but puts three night loads below the units' minimum"
                       : "");
  }
  report.add_no_data({Thesis::paper, "figure 5.4", "daily cost added by losses, percent", "3.13", ""},
                     "the thesis gives neither its B matrix nor its penalty factors");
  const Case day = thesis.system("neu-day");
  const Result economic = dispatch(day);
  for (const int cut : {2, 4, 6}) {
    const Cap cap{"nox", economic.emissions.at("nox") * (100 - cut) / 100};
    const Result result = dispatch(day, {.method = DispatchMethod::curtail, .caps = {cap}});
    report.compare_with_limit(
        {Thesis::paper, "figure 5.5", fmt::format("cost of a {}% NOx cut, percent", cut), "1",
         "prediction, on the load fitted to Table 5.8"},
        100 * (totals_of(result, "TOTAL").cost / economic.cost - 1));
  }
}

}  // namespace ecodispatch::validation
