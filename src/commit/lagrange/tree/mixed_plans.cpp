#include "commit/lagrange/tree/mixed_plans.hpp"

namespace ecodispatch {

Grid<MixedPeriod> mixed_plans(const Bundle& bundle, const Fleet& fleet) {
  Grid<MixedPeriod> mixed(fleet.problem().periods(), bundle.pools().size(), {});
  for (std::size_t k = 0; k < bundle.pools().size(); ++k) {
    const Pool& pool = bundle.pools()[k];
    const UnitModel& model = fleet.model(pool.units.front());
    for (const PlanColumn& column : pool.columns) {
      const std::vector<Choice>& on = column.decisions().on;
      bool was_on = model.unit->initially_on;
      for (std::size_t t = 0; column.weight > 0 && t < on.size(); was_on = on[t++] != 0) {
        MixedPeriod& sum = mixed(t, k);
        if (was_on != (on[t] != 0)) (was_on ? sum.stops : sum.starts) += column.weight;
        if (on[t] == 0) continue;
        sum.on += column.weight;
        sum.power += column.weight * column.activity[t];
        sum.deliverable += column.weight * deliverable_in(model, on, column.activity, t);
      }
    }
  }
  return mixed;
}

}  // namespace ecodispatch
