#pragma once

#include "ecodispatch/model/result.hpp"
#include "io/json_writer.hpp"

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
  });
}

inline void write_groups(JsonWriter& json, std::string_view key, const std::vector<Totals>& groups) {
  json.key(key).object([&] {
    for (const Totals& group : groups) write_totals(json.key(group.name), group);
  });
}

inline void write_remarks(JsonWriter& json, const std::string& note,
                          const std::vector<std::string>& warnings) {
  if (!note.empty()) json.key("note").value(note);
  if (!warnings.empty()) json.key("warnings").value(warnings);
}

}  // namespace ecodispatch
