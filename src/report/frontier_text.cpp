#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>

#include "ecodispatch/report/text.hpp"
#include "report/frontier_gaps.hpp"
#include "report/table.hpp"

namespace ecodispatch {

void write_text(std::ostream& out, const Frontier& frontier) {
  if (!has_schedule(frontier.status)) {
    out << (frontier.status == Status::infeasible ? "Infeasible: " : "No schedule was found: ")
        << frontier.reason << ".\n";
    return;
  }
  const std::vector<FrontierPoint>& points = frontier.points;
  const FrontierPoint& economic = points.front();
  const double most_added = std::ranges::max(points, {}, &FrontierPoint::cost).cost - economic.cost;
  const auto percent = [](double value, double base) {
    return base == 0 ? "-" : grouped(100 * (value - base) / std::abs(base), 3) + "%";
  };
  const auto texts = [&](auto of) { return column_of<std::string>(points, of); };

  out << fmt::format("Cost against {}, from economic to minimum-emission dispatch ({} method)\n",
                     frontier.pollutant, frontier.method);
  Table table;
  table.add_numbers(frontier.pollutant, numbers_of(points, &FrontierPoint::emission), 2);
  table.add_formatted("Change",
                      texts([&](const FrontierPoint& p) { return percent(p.emission, economic.emission); }));
  table.add_numbers("Cost", numbers_of(points, &FrontierPoint::cost), 2);
  table.add_formatted("Change",
                      texts([&](const FrontierPoint& p) { return percent(p.cost, economic.cost); }));
  if (economic.exact_cost) {
    table.add_formatted("Above exact", texts([&](const FrontierPoint& p) {
                          return percent(p.cost, p.exact_cost.value_or(0));
                        }));
  } else {
    table.add_numbers("Shadow price", numbers_of(points, &FrontierPoint::price), 2);
  }
  table.add_text("Added cost", texts([&](const FrontierPoint& p) {
                   constexpr double bar_width = 36;
                   const double share =
                       most_added > 0 ? std::max(p.cost - economic.cost, 0.0) / most_added : 0;
                   return std::string(static_cast<std::size_t>(std::lround(bar_width * share)), '#');
                 }));
  table.write(out);
  if (has_gaps(frontier)) write_paragraph(out, frontier_gap_text);
  write_note(out, frontier.note);
}

}  // namespace ecodispatch
