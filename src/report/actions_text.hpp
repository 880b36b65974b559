#pragma once

#include <iosfwd>

#include "ecodispatch/report/text.hpp"
#include "report/series.hpp"

// What a schedule decides beside the outputs. Each writes nothing for a result without its subject.
namespace ecodispatch {

/// A line of the summary: the part of the cost that the units' totals leave unexplained.
void write_link_cost(std::ostream& out, double cost, const std::vector<Totals>& units);
/// Likewise, what the shortfalls cost, and the size of each kind.
void write_shortfall_cost(std::ostream& out, double cost, const std::vector<PricedShortfall>& shortfalls);
/// Likewise, unless it differs from the cost only by a solver's rounding.
void write_objective(std::ostream& out, double objective, double cost);
/// Unserved load, overloads and missing reserve. Only `full` lists every place.
void write_shortfalls(std::ostream& out, const std::vector<PricedShortfall>& shortfalls, Detail detail);
/// Each reserve's requirement and price, and each unit's mean awards.
void write_reserves(std::ostream& out, const Result& result);
/// Spill, charging while discharging, and the energy that a cyclic unit has chosen.
void write_storage_actions(std::ostream& out, const Result& result);
/// Every action and reserve price in every period.
void write_actions_by_period(std::ostream& out, const Result& result);

}  // namespace ecodispatch
