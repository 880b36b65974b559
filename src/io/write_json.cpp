#include "ecodispatch/io/write_json.hpp"

#include "io/json_writer.hpp"

namespace ecodispatch {
namespace {

template <typename Item, typename Members>
void write_objects(JsonWriter& json, std::string_view key, const std::vector<Item>& items, Members members) {
  json.key(key).array([&] {
    for (const Item& item : items) json.object([&] { members(item); });
  });
}

void write_totals(JsonWriter& json, const Totals& totals) {
  json.object([&] {
    json.key("energy").value(totals.energy);
    json.key("fuel").value(totals.fuel);
    json.key("cost").value(totals.cost);
    json.key("start_fuel").value(totals.start_fuel);
    json.key("start_cost").value(totals.start_cost);
    json.key("emissions").value(totals.emissions);
  });
}

void write_groups(JsonWriter& json, std::string_view key, const std::vector<Totals>& groups) {
  json.key(key).object([&] {
    for (const Totals& group : groups) write_totals(json.key(group.name), group);
  });
}

template <typename Written, typename Stored>
void write_grid(JsonWriter& json, std::string_view key, const Grid<Stored>& grid,
                const std::vector<Totals>& units) {
  json.key(key).object([&] {
    for (std::size_t i = 0; i < units.size(); ++i) {
      json.key(units[i].name).array([&] {
        for (std::size_t t = 0; t < grid.periods(); ++t) json.value(static_cast<Written>(grid(t, i)));
      });
    }
  });
}

void write_schedule(JsonWriter& json, const Result& result) {
  json.key("emissions").value(result.emissions);
  write_grid<double>(json, "power", result.schedule.power, result.units);
  write_grid<std::size_t>(json, "on", result.schedule.on, result.units);
  json.key("lambda").value(result.lambda);
  json.key("losses").value(result.losses);
  json.key("demand").value(result.demand);
  write_objects(json, "caps", result.caps, [&](const CapResult& entry) {
    json.key("pollutant").value(entry.cap.pollutant);
    json.key("cap").value(entry.cap.amount);
    json.key("units").value(entry.cap.units);
    json.key("first").value(entry.cap.first);
    json.key("last").value(entry.cap.last.value_or(result.demand.size()));
    json.key("emitted").value(entry.emitted);
    json.key("price").value(entry.price);
    if (entry.threshold) json.key("threshold").value(entry.threshold);
  });
  if (!result.lines.empty()) {
    write_objects(json, "lines", result.lines, [&](const LineResult& entry) {
      json.key("from").value(entry.line.from);
      json.key("to").value(entry.line.to);
      json.key("limit").value(entry.line.limit);
      json.key("flow").value(entry.flow);
    });
    json.key("bus_prices").value(result.bus_prices);
  }
  write_groups(json, "units", result.units);
  write_groups(json, "plants", result.plants);
  write_groups(json, "companies", result.companies);
  write_totals(json.key("system"), result.system);
}

void write_remarks(JsonWriter& json, const std::string& note, const std::vector<std::string>& warnings) {
  if (!note.empty()) json.key("note").value(note);
  if (!warnings.empty()) json.key("warnings").value(warnings);
}

}  // namespace

void write_json(std::ostream& out, const Result& result) {
  JsonWriter json(out);
  const bool scheduled = has_schedule(result.status);
  json.object([&] {
    json.key("status").value(to_string(result.status));
    if (!scheduled) json.key("reason").value(result.reason);
    json.key("method").value(result.method);
    json.key("objective").value(scheduled ? std::optional(result.objective) : std::nullopt);
    json.key("cost").value(scheduled ? std::optional(result.cost) : std::nullopt);
    json.key("bound").value(result.bound);
    json.key("gap").value(result.gap);
    if (scheduled) {
      write_schedule(json, result);
    } else {
      write_objects(json, "shortfalls", result.shortfalls, [&](const Shortfall& shortfall) {
        json.key("rule").value(shortfall.rule);
        if (!shortfall.subject.empty())
          json.key(shortfall.rule == "cap" || shortfall.rule == "line" ? shortfall.rule : "unit")
              .value(shortfall.subject);
        if (shortfall.period > 0) json.key("period").value(shortfall.period);
        json.key("amount").value(shortfall.amount);
        json.key("nearest").value(shortfall.nearest);
      });
    }
    if (!result.trace.empty()) {
      write_objects(json, "trace", result.trace, [&](const TraceTable& table) {
        json.key("title").value(table.title);
        json.key("columns").value(table.columns);
        json.key("rows").value(table.rows);
      });
    }
    write_remarks(json, result.note, result.warnings);
    json.key("solve_seconds").value(result.solve_seconds);
  });
  json.finish();
}

void write_json(std::ostream& out, const Frontier& frontier) {
  JsonWriter json(out);
  json.object([&] {
    json.key("status").value(to_string(frontier.status));
    if (!has_schedule(frontier.status)) json.key("reason").value(frontier.reason);
    json.key("method").value(frontier.method);
    json.key("pollutant").value(frontier.pollutant);
    write_objects(json, "points", frontier.points, [&](const FrontierPoint& point) {
      json.key("status").value(to_string(point.status));
      json.key("emission").value(point.emission);
      json.key("cost").value(point.cost);
      json.key("price").value(point.price);
      if (point.exact_cost) json.key("exact_cost").value(point.exact_cost);
    });
    write_remarks(json, frontier.note, frontier.warnings);
  });
  json.finish();
}

}  // namespace ecodispatch
