#include "report/totals_text.hpp"

#include <numeric>

#include "report/table.hpp"

namespace ecodispatch {

void write_totals(std::ostream& out, const char* heading, std::vector<Totals> rows, const Totals& system,
                  bool with_system, std::vector<double> uplift) {
  if (rows.empty()) return;
  if (with_system) rows.push_back(system);
  Table table;
  table.add_text(heading, column_of<std::string>(rows, &Totals::name));
  table.add_numbers("MWh", numbers_of(rows, &Totals::energy), 1);
  if (system.fuel != 0) table.add_numbers("Fuel", numbers_of(rows, &Totals::fuel), 1);
  table.add_numbers("Cost", numbers_of(rows, &Totals::cost), 2);
  if (system.start_cost != 0) table.add_numbers("of which starts", numbers_of(rows, &Totals::start_cost), 2);
  for (const auto& entry : system.emissions) {
    table.add_numbers(entry.first,
                      numbers_of(rows,
                                 [&](const Totals& row) {
                                   return row.emissions.contains(entry.first) ? row.emissions.at(entry.first)
                                                                              : 0;
                                 }),
                      2);
  }
  if (!uplift.empty()) {
    uplift.push_back(std::accumulate(uplift.begin(), uplift.end(), 0.0));
    table.add_numbers("Uplift", {uplift.begin(), uplift.end()}, 2);
  }
  table.write(out, with_system);
}

}  // namespace ecodispatch
