#pragma once

#include "ecodispatch/model/result.hpp"
#include "io/json/json_writer.hpp"

// The parts that several kinds of result share.
namespace ecodispatch {

inline void write_totals(JsonWriter& json, const Totals& totals) {
  json.object([&] {
    json.key("energy").value(totals.energy);
    json.key("fuel").value(totals.fuel);
    json.key("cost").value(totals.cost);
    json.key("start_fuel").value(totals.start_fuel);
    json.key("start_cost").value(totals.start_cost);
    json.key("emissions").value(totals.emissions);
    if (!totals.start_emissions.empty()) {
      json.key("start_emissions").value(totals.start_emissions);
      json.key("device_off_emissions").value(totals.device_off_emissions);
    }
    if (totals.penalty != 0) json.key("penalty").value(totals.penalty);
    if (totals.cycling_cost != 0) json.key("cycling_cost").value(totals.cycling_cost);
    if (totals.dynamic_emissions.empty()) return;
    json.key("dynamic_emissions").object([&] {
      for (const auto& entry : totals.dynamic_emissions) {
        json.key(entry.first).object([&] {
          json.key("static").value(entry.second.static_part);
          json.key("dynamic").value(entry.second.dynamic_part);
          json.key("stepped").value(entry.second.stepped_part);
        });
      }
    });
  });
}

inline void write_groups(JsonWriter& json, std::string_view key, const std::vector<Totals>& groups) {
  json.key(key).object([&] {
    for (const Totals& group : groups) write_totals(json.key(group.name), group);
  });
}

void write_air(JsonWriter& json, const AirQuality& air);

inline void write_remarks(JsonWriter& json, const std::string& note,
                          const std::vector<std::string>& warnings) {
  if (!note.empty()) json.key("note").value(note);
  if (!warnings.empty()) json.key("warnings").value(warnings);
}

}  // namespace ecodispatch
