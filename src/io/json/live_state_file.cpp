#include "io/json/live_state_file.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "io/json/json_file.hpp"
#include "io/json/json_writer.hpp"
#include "io/text/text_file.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

constexpr std::string_view live_state_format = "ecodispatch dispatcher state";
constexpr std::size_t live_state_version = 1;

// Our JSON reader refuses numbers beyond a limit, and a price or a cap may pass it. Those are kept as text.
void write_saved_number(JsonWriter& json, std::optional<double> number) {
  if (number && std::abs(*number) > most::magnitude) return json.value(fmt::format("{}", *number));
  json.value(number);
}

double saved_number(const JsonPlace& place) {
  if (!place.is_text()) return place.number();
  const std::string& text = place.text();
  double number = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (failure != std::errc() || end != text.data() + text.size() || !std::isfinite(number))
    place.fail("must be a number");
  return number;
}

void write_live_unit(JsonWriter& json, const LiveUnitState& unit) {
  json.key("name").value(unit.name);
  json.key("available").flag(unit.available);
  json.key("pmin").value(unit.pmin);
  json.key("pmax").value(unit.pmax);
  json.key("running").flag(unit.running);
  write_saved_number(json.key("output"), unit.output);
  json.key("set_point").value(unit.set_point);
  write_saved_number(json.key("fuel_price"), unit.fuel_price);
  json.key("offer").value(unit.offer);
}

void write_live_pollutant(JsonWriter& json, const LivePollutantState& pollutant) {
  json.key("name").value(pollutant.name);
  write_saved_number(json.key("price"), pollutant.price);
  write_saved_number(json.key("cap"), pollutant.cap);
  if (!pollutant.budget) return;
  const BudgetProgress& budget = *pollutant.budget;
  json.key("budget").object([&] {
    write_saved_number(json.key("amount"), budget.amount);
    json.key("periods").value(budget.periods);
    json.key("elapsed").value(budget.elapsed);
    write_saved_number(json.key("spent"), budget.spent);
    write_saved_number(json.key("price"), budget.price);
    write_saved_number(json.key("mean_emitted"), budget.mean_emitted);
    write_saved_number(json.key("mean_expected"), budget.mean_expected);
  });
}

std::optional<double> saved_number_if_any(const JsonPlace& parent, std::string_view key) {
  return parent.has(key) ? std::optional(saved_number(parent[key])) : std::nullopt;
}

std::vector<double> saved_numbers(const JsonPlace& list) {
  std::vector<double> numbers;
  for (const JsonPlace& element : list.elements()) numbers.push_back(saved_number(element));
  return numbers;
}

std::size_t saved_count(const JsonPlace& place, std::size_t highest) {
  const double count = place.number();
  if (!(count >= 0 && count <= static_cast<double>(highest) && count == std::floor(count)))
    place.fail(fmt::format("must be a whole number from 0 to {}", highest));
  return static_cast<std::size_t>(count);
}

template <typename Item>
std::vector<Item> saved_items(const JsonPlace& list, std::size_t highest,
                              Item (*read_item)(const JsonPlace&)) {
  const std::vector<JsonPlace> elements = list.elements();
  if (elements.size() > highest)
    list.fail(fmt::format("has more than {} entries, which is the limit", highest));
  std::vector<Item> items;
  for (const JsonPlace& element : elements) items.push_back(read_item(element));
  return items;
}

LiveUnitState saved_unit(const JsonPlace& unit) {
  unit.allow_only(
      {"name", "available", "pmin", "pmax", "running", "output", "set_point", "fuel_price", "offer"});
  return {.name = unit["name"].text(),
          .available = unit["available"].truth() != 0,
          .pmin = unit["pmin"].number(),
          .pmax = unit["pmax"].number(),
          .running = unit["running"].truth() != 0,
          .output = saved_number_if_any(unit, "output"),
          .set_point = saved_number_if_any(unit, "set_point"),
          .fuel_price = saved_number(unit["fuel_price"]),
          .offer = saved_numbers(unit["offer"])};
}

BudgetProgress saved_budget(const JsonPlace& budget) {
  budget.allow_only({"amount", "periods", "elapsed", "spent", "price", "mean_emitted", "mean_expected"});
  const std::size_t periods = saved_count(budget["periods"], most::periods);
  return {.amount = saved_number(budget["amount"]),
          .periods = periods,
          .elapsed = saved_count(budget["elapsed"], periods),
          .spent = saved_number(budget["spent"]),
          .price = saved_number(budget["price"]),
          .mean_emitted = saved_number(budget["mean_emitted"]),
          .mean_expected = saved_number(budget["mean_expected"])};
}

LivePollutantState saved_pollutant(const JsonPlace& pollutant) {
  pollutant.allow_only({"name", "price", "cap", "budget"});
  return {
      .name = pollutant["name"].text(),
      .price = saved_number(pollutant["price"]),
      .cap = saved_number_if_any(pollutant, "cap"),
      .budget = pollutant.has("budget") ? std::optional(saved_budget(pollutant["budget"])) : std::nullopt};
}

}  // namespace

void write_live_state(const std::filesystem::path& path, const LiveState& state) {
  write_whole(path, [&](std::ostream& out) {
    JsonWriter json(out);
    json.object([&] {
      json.key("format").value(live_state_format);
      json.key("version").value(live_state_version);
      json.key("minimize").value(state.minimize);
      json.key("period_hours").value(state.period_hours);
      write_saved_number(json.key("demand"), state.demand);
      json.objects("units", state.units, [&](const LiveUnitState& unit) { write_live_unit(json, unit); });
      json.objects("pollutants", state.pollutants,
                   [&](const LivePollutantState& pollutant) { write_live_pollutant(json, pollutant); });
      json.key("warm_start").array([&] {
        for (const double number : state.warm_start) write_saved_number(json, number);
      });
    });
    json.finish();
  });
}

LiveState read_live_state(const std::filesystem::path& path) {
  const std::string file = path.string();
  const JsonValue whole = parse_json(read_text(path), file);
  const JsonPlace top(whole, file);
  if (!top.is_object() || !top.has("format") || top["format"].text() != live_state_format)
    top.fail("this is not the saved state of a dispatcher");
  if (top["version"].number() != static_cast<double>(live_state_version))
    top["version"].fail(fmt::format("must be {}; another release wrote this file", live_state_version));
  top.allow_only(
      {"format", "version", "minimize", "period_hours", "demand", "units", "pollutants", "warm_start"});
  return {.minimize = top["minimize"].text(),
          .period_hours = top["period_hours"].number(),
          .demand = saved_number_if_any(top, "demand"),
          .units = saved_items(top["units"], most::units, saved_unit),
          .pollutants = saved_items(top["pollutants"], most::pollutants, saved_pollutant),
          .warm_start = saved_numbers(top["warm_start"])};
}

}  // namespace ecodispatch
