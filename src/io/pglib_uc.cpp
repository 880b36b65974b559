#include "io/pglib_uc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <set>

#include "ecodispatch/model/error.hpp"
#include "io/json_file.hpp"
#include "io/text_file.hpp"
#include "model/faults.hpp"

namespace ecodispatch {
namespace {

/// An object of the file. Its errors give the path to a member in place of a row and column.
class PglibObject {
 public:
  PglibObject(const nlohmann::json& value, std::string file, std::string path)
      : value_(value), file_(std::move(file)), path_(std::move(path)) {
    if (!value.is_object()) throw Error({file_}, (path_.empty() ? "the file" : path_) + " must be an object");
  }

  [[noreturn]] void fail(const std::string& key, const std::string& cause) const {
    throw Error({file_}, fmt::format("{}/{}: {}", path_, key, cause));
  }
  [[nodiscard]] bool has(const std::string& key) const { return value_.contains(key); }

  double number(const std::string& key) { return as_number(member(key), key); }

  std::string text(const std::string& key) {
    if (!member(key).is_string()) fail(key, "must be text");
    return member(key).get<std::string>();
  }

  bool flag(const std::string& key) {
    const double value =
        member(key).is_boolean() ? static_cast<double>(member(key).get<bool>()) : number(key);
    if (value != 0 && value != 1) fail(key, "must be 0 or 1");
    return value == 1;
  }

  std::vector<double> series(const std::string& key, double periods) {
    const nlohmann::json& list = member(key);
    if (!list.is_array() || static_cast<double>(list.size()) != periods)
      fail(key, fmt::format("must be a list of {} numbers", periods));
    std::vector<double> values;
    for (const nlohmann::json& value : list) values.push_back(as_number(value, key));
    return values;
  }

  /// Calls visit(name, child) for each object in the list or object `key`.
  template <typename Visit>
  void for_each(const std::string& key, Visit visit) {
    if (!member(key).is_structured()) fail(key, "must be a list or an object");
    for (const auto& item : member(key).items()) {
      PglibObject child(item.value(), file_, fmt::format("{}/{}/{}", path_, key, item.key()));
      visit(item.key(), child);
      child.refuse_unread();
    }
  }

  void refuse_unread() const {
    for (const auto& item : value_.items()) {
      if (item.key() != "name" && !read_.contains(item.key()))
        fail(item.key(), "this key is not part of pglib-uc");
    }
  }

 private:
  const nlohmann::json& member(const std::string& key) {
    if (!has(key)) fail(key, "this key of a pglib-uc case is missing");
    read_.insert(key);
    return value_[key];
  }

  [[nodiscard]] double as_number(const nlohmann::json& value, const std::string& key) const {
    if (!value.is_number() || !(std::abs(value.get<double>()) < 1e30)) fail(key, "must be a number");
    return value.get<double>();
  }

  const nlohmann::json& value_;
  std::string file_;
  std::string path_;
  std::set<std::string> read_;
};

Unit thermal_unit(const std::string& name, PglibObject& data) {
  Unit unit{
      .name = name, .pmin = data.number("power_output_minimum"), .pmax = data.number("power_output_maximum")};
  unit.must_run = data.flag("must_run");
  unit.min_up = data.number("time_up_minimum");
  unit.min_down = data.number("time_down_minimum");
  // pglib-uc's ramps act on the output above the minimum, also in the hour of a start and before a stop.
  // Reserve counts against the shut-down limit, but not against the ramp down.
  unit.ramp_up = data.number("ramp_up_limit");
  unit.ramp_down = data.number("ramp_down_limit");
  unit.start_limit = std::min(data.number("ramp_startup_limit"), unit.pmin + unit.ramp_up);
  unit.stop_reserve_limit = data.number("ramp_shutdown_limit");
  unit.stop_limit = std::min(*unit.stop_reserve_limit, unit.pmin + unit.ramp_down);

  const bool was_on = data.flag("unit_on_t0");
  const double hours_on = data.number("time_up_t0");
  const double hours_off = data.number("time_down_t0");
  constexpr double moment = 1e-9;  // initial_hours needs a sign, where the file may say 0 hours.
  unit.initial_hours = was_on ? std::max(hours_on, moment) : -std::max(hours_off, moment);
  if (const double power = data.number("power_output_t0"); was_on) unit.initial_power = power;

  data.for_each("startup", [&](const std::string& /*index*/, PglibObject& tier) {
    unit.start_tiers.push_back({tier.number("lag"), tier.number("cost")});
  });
  if (!unit.start_tiers.empty()) unit.start_cost = unit.start_tiers.front().cost;
  data.for_each("piecewise_production", [&](const std::string& /*index*/, PglibObject& point) {
    unit.offer.push_back({point.number("mw"), point.number("cost")});
  });
  if (unit.offer.empty()) data.fail("piecewise_production", "needs at least one point");
  // Some files' end points miss the limits in the last digit.
  for (const auto& [point, limit] :
       {std::pair(&unit.offer.front(), unit.pmin), std::pair(&unit.offer.back(), unit.pmax)}) {
    if (std::abs(point->power - limit) <= 1e-12 * limit) point->power = limit;
  }
  return unit;
}

Unit renewable_unit(const std::string& name, PglibObject& data, double periods) {
  const std::vector<double> least = data.series("power_output_minimum", periods);
  const std::vector<double> most = data.series("power_output_maximum", periods);
  Unit unit{.name = name, .pmin = std::ranges::min(least), .pmax = std::ranges::max(most)};
  for (std::size_t t = 0; t < least.size(); ++t) unit.availability.push_back({least[t], most[t]});
  return unit;
}

}  // namespace

Case read_pglib_uc(const std::filesystem::path& path, std::optional<double> demand) {
  const nlohmann::json document = parse_json(read_text(path), path.string());
  PglibObject top(document, path.string(), "");
  const double periods = top.number("time_periods");
  if (periods < 1) top.fail("time_periods", "must be 1 or more");
  Case system;
  system.load.demand = top.series("demand", periods);
  if (top.has("reserves")) system.load.reserve = top.series("reserves", periods);
  const auto add = [&](Unit unit, const PglibObject& data) {
    for (const auto find_fault : {unit_fault, offer_fault, tiers_fault, renewable_fault}) {
      if (const auto fault = find_fault(unit)) data.fail(fault->column, fault->cause);
    }
    if (demand && !unit.availability.empty()) unit.availability.resize(1);
    system.units.push_back(std::move(unit));
  };
  top.for_each("thermal_generators",
               [&](const std::string& name, PglibObject& data) { add(thermal_unit(name, data), data); });
  if (top.has("renewable_generators")) {
    top.for_each("renewable_generators", [&](const std::string& name, PglibObject& data) {
      add(renewable_unit(name, data, periods), data);
    });
  }
  if (top.has("note")) system.note = top.text("note");
  top.refuse_unread();
  if (demand) system.load = {{*demand}};
  return system;
}

}  // namespace ecodispatch
