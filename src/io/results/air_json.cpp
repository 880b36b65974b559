#include "ecodispatch/io/write_json.hpp"
#include "io/results/json_parts.hpp"

namespace ecodispatch {

void write_air(JsonWriter& json, const AirQuality& air) {
  json.object([&] {
    json.key("pollutant").value(air.pollutant);
    json.key("penalty").value(air.penalty);
    json.key("person_hours").value(air.person_hours);
    json.key("regions").object([&] {
      for (const RegionAir& region : air.regions) {
        json.key(region.name).object([&] {
          json.key("mean").value(region.mean);
          json.key("peak").value(region.peak);
          json.key("excess").value(region.excess);
          json.key("saturated_hours").value(region.saturated_hours);
          json.key("person_hours").value(region.person_hours);
          json.key("concentration").value(region.concentration);
          json.key("intensity").value(region.intensity);
          json.key("added_intensity").object([&] {
            for (std::size_t i = 0; i < air.units.size(); ++i)
              json.key(air.units[i]).value(region.added_intensity[i]);
          });
        });
      }
    });
    write_remarks(json, air.note, air.warnings);
  });
}

void write_json(std::ostream& out, const AirQuality& air) {
  JsonWriter json(out);
  write_air(json, air);
  json.finish();
}

}  // namespace ecodispatch
