#include "ecodispatch/io/write_json.hpp"
#include "io/results/json_parts.hpp"

namespace ecodispatch {

void write_json(std::ostream& out, const PowerFlow& flow) {
  JsonWriter json(out);
  const auto write_by_name = [&](std::string_view key, const auto& items, auto amount) {
    json.key(key).object([&] {
      for (const auto& item : items) json.key(item.name).value(item.*amount);
    });
  };
  json.object([&] {
    json.key("converged").flag(flow.converged);
    json.key("iterations").value(flow.iterations);
    if (flow.converged) {
      json.key("losses").value(flow.losses);
      json.key("slack").value(flow.slack);
      write_by_name("power", flow.solved.generators, &AcGenerator::power);
      write_by_name("reactive_power", flow.solved.generators, &AcGenerator::reactive_power);
      write_by_name("voltage", flow.solved.buses, &AcBus::voltage);
      write_by_name("angle", flow.solved.buses, &AcBus::angle);
    }
    write_remarks(json, "", flow.solved.warnings);
  });
  json.finish();
}

}  // namespace ecodispatch
