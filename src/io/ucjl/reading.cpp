#include "io/ucjl/reading.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/columns.hpp"
#include "model/faults/faults.hpp"
#include "model/limits.hpp"

namespace ecodispatch::ucjl {
namespace {

constexpr std::size_t values_for_any_file = 10'000'000;
constexpr std::size_t values_per_byte = 100;

}  // namespace

Reading::Reading(std::size_t steps, std::size_t periods, double step_hours, std::size_t bytes)
    : system_{.load = {std::vector<double>(periods)}, .period_hours = step_hours},
      steps_(steps),
      values_left_(std::min(values_for_any_file + values_per_byte * bytes, most::unit_periods)) {}

std::vector<JsonPlace> Reading::by_step(const JsonPlace& list) const {
  std::vector<JsonPlace> values = list.elements();
  if (values.size() != steps_)
    list.fail(fmt::format("has {} values, but the horizon has {} time steps", values.size(), steps_));
  values.erase(values.begin() + static_cast<std::ptrdiff_t>(periods()), values.end());
  return values;
}

Series Reading::series(const JsonPlace& place) const {
  if (!place.is_list()) return {{place.truth()}};
  std::vector<double> values = column_of<double>(by_step(place), &JsonPlace::truth);
  if (std::ranges::adjacent_find(values, std::not_equal_to{}) == values.end()) return {{values.front()}};
  return {std::move(values)};
}

Series Reading::series(const JsonPlace& record, std::string_view key, std::optional<double> usual) const {
  return usual && !record.has(key) ? Series{{*usual}} : series(record[key]);
}

double Reading::constant(const JsonPlace& record, std::string_view key, std::optional<double> usual) const {
  const Series values = series(record, key, usual);
  if (values.varies()) refuse(record[key], "a value that changes with time");
  return values[0];
}

std::vector<double> Reading::spelled_out(const Series& values, const JsonPlace& place) {
  spend(1, place);
  return values.varies() ? values.values : std::vector(periods(), values[0]);
}

void Reading::spend(std::size_t per_period, const JsonPlace& place) {
  if (per_period > values_left_ / periods())
    place.fail(
        "over all time steps, the file stands for too many values; the limit is 10 million and 100 for each "
        "byte, up to 100 million");
  values_left_ -= per_period * periods();
}

const std::string& Reading::bus(const JsonPlace& name) const {
  if (!buses_.contains(name.text())) name.fail(fmt::format("there is no bus '{}'", name.text()));
  return name.text();
}

void Reading::add_unit(Unit unit, const JsonPlace& record) {
  unit.name = record.key();
  unit.bus = bus(record["Bus"]);
  refuse_investment(record);
  if (!units_.insert(unit.name).second)
    record.fail(
        "generators, storage units and price-sensitive loads are all units here, and one has this name");
  if (units_.size() > most::units || units_.size() * periods() > most::unit_periods)
    record.fail("the limits are 100,000 units, and 100 million for their product with the time steps");
  for (const auto find_fault : {unit_fault, offer_fault, tiers_fault, renewable_fault}) {
    if (const auto fault = find_fault(unit)) record.fail(fmt::format("{}: {}", fault->column, fault->cause));
  }
  system_.units.push_back(std::move(unit));
}

void Reading::warn(const JsonPlace& place, const std::string& topic, const std::string& text) {
  if (topics_.insert(topic).second)
    system_.warnings.push_back(
        fmt::format("{}: {}, here and wherever else it is so", place.describe(), text));
}

void Reading::warn_of_other_keys(const JsonPlace& record, std::initializer_list<std::string_view> known) {
  for (const JsonPlace& member : record.members()) {
    if (!member.is_null() && std::ranges::find(known, member.key()) == known.end())
      warn(member, "key " + std::string(member.key()), "this key is not used");
  }
}

void refuse(const JsonPlace& place, std::string_view what) {
  place.fail(fmt::format("{} cannot be modelled", what));
}

void refuse_investment(const JsonPlace& record) {
  constexpr std::string_view key = "Investment cost ($)";
  if (!record.has(key)) return;
  const JsonPlace cost = record[key];
  for (const JsonPlace& value : cost.is_list() ? cost.elements() : std::vector{cost}) {
    if (value.number() > 0) refuse(cost, "a candidate for investment");
  }
}

double number_or(const JsonPlace& record, std::string_view key, double usual) {
  return record.has(key) ? record[key].number() : usual;
}

std::string_view key_among(const JsonPlace& record, std::initializer_list<std::string_view> names) {
  const auto* found = std::ranges::find_if(names, [&](std::string_view name) { return record.has(name); });
  return found == names.end() ? *names.begin() : *found;
}

}  // namespace ecodispatch::ucjl
