#include "ecodispatch/io/write_json.hpp"
#include "io/results/json_parts.hpp"

namespace ecodispatch {
namespace {

void write_mix_cost(JsonWriter& json, const MixCost& cost) {
  json.key("total_cost").value(cost.total());
  json.key("emissions").value(cost.emissions);
  json.key("capital_cost").value(cost.capital);
  json.key("operating_cost").value(cost.operation);
  json.key("emission_charge").value(cost.emission_charge);
  json.key("reserve_cost").value(cost.reserve);
  json.key("short_periods").value(cost.short_periods);
}

void write_scenario(JsonWriter& json, const Expansion& expansion, const ExpansionScenario& scenario) {
  json.key("status").value(to_string(scenario.status));
  if (!has_schedule(scenario.status)) json.key("reason").value(scenario.reason);
  json.key("reduction").value(scenario.reduction);
  json.key("prices").value(scenario.prices);
  json.key("wind_seed").value(scenario.wind_seed);
  if (!scenario.initial) {
    for (const char* key : {"total_cost", "emissions", "target", "added"}) json.key(key).null();
    return;
  }
  write_mix_cost(json, scenario.cost);
  json.key("target").value(scenario.target);
  json.key("added").object([&] {
    for (std::size_t k = 0; k < scenario.added.size(); ++k) {
      if (scenario.added[k] > 0) json.key(expansion.candidates[k]).value(scenario.added[k]);
    }
  });
  json.key("reduction_reached").value(scenario.reduction_reached);
  json.key("bound").value(scenario.bound);
  if (scenario.erc_cost) json.key("erc_cost").value(scenario.erc_cost);
  json.key("initial").object([&] { write_mix_cost(json, *scenario.initial); });
  json.objects("path", scenario.path, [&](const ErcCycle& cycle) {
    json.key("erc").object([&] {
      for (std::size_t k = 0; k < cycle.erc.size(); ++k)
        json.key(expansion.candidates[k]).value(cycle.erc[k]);
    });
    json.key("chosen").value(cycle.chosen ? std::optional(expansion.candidates[*cycle.chosen])
                                          : std::nullopt);
    json.key("total_cost").value(cycle.total_cost);
    json.key("emission").value(cycle.emission);
  });
  write_groups(json, "units", scenario.units);
}

}  // namespace

void write_json(std::ostream& out, const Expansion& expansion) {
  JsonWriter json(out);
  json.object([&] {
    const auto write = [&](const ExpansionScenario& scenario) { write_scenario(json, expansion, scenario); };
    expansion.scenarios.size() == 1 ? write(expansion.scenarios.front())
                                    : json.objects("scenarios", expansion.scenarios, write);
    json.key("pollutant").value(expansion.pollutant);
    json.key("search").value(expansion.search);
    json.key("mixes_tried").value(expansion.mixes_tried);
    write_remarks(json, expansion.note, expansion.warnings);
    json.key("solve_seconds").value(expansion.solve_seconds);
  });
  json.finish();
}

}  // namespace ecodispatch
