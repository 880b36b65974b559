#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::optimal:
      return "optimal";
    case Status::feasible:
      return "feasible";
    case Status::infeasible:
      return "infeasible";
    case Status::unknown:
      break;
  }
  return "unknown";
}

void Totals::add(const Totals& other, double share) {
  energy += share * other.energy;
  fuel += share * other.fuel;
  cost += share * other.cost;
  start_fuel += share * other.start_fuel;
  start_cost += share * other.start_cost;
  for (const auto& [pollutant, amount] : other.emissions) emissions[pollutant] += share * amount;
}

}  // namespace ecodispatch
