#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatcher.hpp"

namespace ecodispatch::cli {
namespace {

using Request = nlohmann::json;
using Reply = nlohmann::ordered_json;

double number(const Request& value, const std::string& what) {
  if (!value.is_number()) throw Error(fmt::format("{} must be a number", what));
  return value.get<double>();
}

const Request& object(const Request& value, const std::string& what) {
  if (!value.is_object()) throw Error(fmt::format("{} must be an object", what));
  return value;
}

Request parse(const std::string& line) {
  const auto shallow = [](int depth, Request::parse_event_t /*event*/, Request& /*value*/) {
    if (depth > 8) throw Error("the line is nested too deeply");
    return true;
  };
  try {
    return object(Request::parse(line, shallow), "the line");
  } catch (const Request::exception& failure) {
    const std::string_view text = failure.what();
    throw Error(fmt::format("the line is not JSON: {}", text.substr(text.find("] ") + 2)));
  }
}

class Server {
 public:
  Server(Case system, const DispatcherOptions& options, const std::vector<Cap>& caps)
      : system_(std::move(system)),
        pollutants_(pollutants(system_)),
        live_(system_, options),
        rehearsal_(system_, options) {
    if (system_.periods() > 0) demand_ = system_.load.demand.front();
    for (const Cap& cap : caps) live_.set_cap(cap.pollutant, cap.amount);
  }

  Reply answer(const std::string& line, std::size_t line_number) {
    Reply reply = Reply::object();
    try {
      const Request request = parse(line);
      if (request.contains("id")) reply["id"] = request["id"];
      const auto demand = request.contains("demand") ? number(request["demand"], "demand") : demand_;
      if (!demand) throw Error("the first line needs a demand");
      if (!(*demand >= 0 && *demand < 1e30)) throw Error("demand must be from 0 to 1e30 MW");
      // Trying the changes on a spare dispatcher first lets a bad line change nothing.
      apply(request, rehearsal_);
      apply(request, live_);
      demand_ = demand;
      dispatch(reply);
    } catch (const Error& error) {
      reply["status"] = "error";
      reply["error"] = error.what();
      reply["line"] = line_number;
    }
    return reply;
  }

 private:
  void set_limits(Dispatcher& dispatcher, const std::string& name, const Request& limits) const {
    const std::size_t unit = dispatcher.unit(name);
    std::map<std::string, double> ends = {{"pmin", system_.units[unit].pmin},
                                          {"pmax", system_.units[unit].pmax}};
    for (const auto& end : object(limits, "limits." + name).items()) {
      if (!ends.contains(end.key()))
        throw Error(fmt::format("limits.{} has pmin and pmax, not '{}'", name, end.key()));
      ends[end.key()] = number(end.value(), fmt::format("limits.{}.{}", name, end.key()));
    }
    dispatcher.set_limits(unit, ends["pmin"], ends["pmax"]);
  }

  void apply(const Request& request, Dispatcher& dispatcher) const {
    constexpr std::array<std::string_view, 7> keys = {"id",     "demand", "available", "limits",
                                                      "output", "prices", "caps"};
    for (const auto& member : request.items()) {
      const std::string& key = member.key();
      if (std::ranges::find(keys, key) == keys.end())
        throw Error(fmt::format("unknown key '{}'; a line may have {}", key, fmt::join(keys, ", ")));
      if (key == "id" || key == "demand") continue;
      for (const auto& entry : object(member.value(), key).items())
        apply_entry(dispatcher, key, entry.key(), entry.value());
    }
  }

  void apply_entry(Dispatcher& dispatcher, const std::string& key, const std::string& name,
                   const Request& value) const {
    const std::string what = key + "." + name;
    if (key == "limits") set_limits(dispatcher, name, value);
    if (key == "output") dispatcher.set_output(dispatcher.unit(name), number(value, what));
    if (key == "prices") dispatcher.set_price(name, number(value, what));
    if (key == "caps") dispatcher.set_cap(name, value.is_null() ? unlimited : number(value, what));
    if (key == "available") {
      if (!value.is_boolean()) throw Error(what + " must be true or false");
      dispatcher.set_available(dispatcher.unit(name), value.get<bool>());
    }
  }

  void dispatch(Reply& reply) {
    const auto start = std::chrono::steady_clock::now();
    const SetPoints& points = live_.dispatch(*demand_);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    reply["status"] = to_string(points.status);
    if (has_schedule(points.status)) {
      reply["cost"] = live_.cost();
      reply["emissions"] = Reply::object();
      for (const std::string& pollutant : pollutants_)
        reply["emissions"][pollutant] = live_.emissions(pollutant);
      // The names are known to differ, and inserting by name would search all those before.
      Reply::object_t power;
      power.reserve(points.power.size());
      for (std::size_t i = 0; i < points.power.size(); ++i)
        power.emplace_back(system_.units[i].name, points.power[i]);
      reply["power"] = std::move(power);
      reply["lambda"] = points.lambda ? Reply(*points.lambda) : Reply();
      reply["losses"] = points.losses;
    } else {
      reply["reason"] = points.reason;
    }
    if (points.status == Status::infeasible)
      reply.update({{"shortfall", points.shortfall}, {"nearest", points.nearest}});
    reply["solve_seconds"] = elapsed.count();
  }

  Case system_;
  std::vector<std::string> pollutants_;
  Dispatcher live_;
  Dispatcher rehearsal_;
  std::optional<double> demand_;
};

void warn_of_unused_parts(Case& system) {
  if (!system.load.reserve.empty())
    system.warnings.emplace_back("stream does not hold the reserve of demand.csv");
  if (system.reserve_rule)
    system.warnings.emplace_back("stream does not hold the reserve of reserve_rule.csv");
  if (system.status.periods() > 1)
    system.warnings.emplace_back(
        "stream starts from period 1 of status.csv; send later changes as \"available\"");
  if (std::ranges::any_of(system.units, [](const Unit& unit) { return unit.availability.size() > 1; })) {
    system.warnings.emplace_back(
        "stream starts from the renewables' period 1; send later changes as \"limits\"");
  }
  const auto has_commitment_rules = [](const Unit& unit) {
    return unit.min_up > 0 || unit.min_down > 0 || unit.must_run || unit.stop_limit < unit.pmax;
  };
  if (std::ranges::any_of(system.units, has_commitment_rules)) {
    system.warnings.emplace_back(
        "stream takes outages as they come, whatever min_up, min_down, must_run and stop_limit say");
  }
}

}  // namespace

ExitStatus run_stream(const Arguments& arguments) {
  Case system = load_case(arguments);
  warn_of_unused_parts(system);
  print_warnings(system.warnings);
  const std::vector<Cap> caps = caps_of(arguments);
  if (!system.note.empty()) std::cerr << "About this case: " << system.note << '\n';
  Server server(std::move(system), {arguments.minimize, prices_of(arguments)}, caps);
  std::size_t line_number = 0;
  for (std::string line; std::cout && std::getline(std::cin, line);) {
    ++line_number;
    if (line.find_first_not_of(" \t\r") == std::string::npos) continue;
    std::cout << server.answer(line, line_number).dump(-1, ' ', false, Reply::error_handler_t::replace)
              << std::endl;
  }
  return solved;
}

}  // namespace ecodispatch::cli
