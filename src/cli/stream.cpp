#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/stream_request.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatcher.hpp"

namespace ecodispatch::cli {
namespace {

using Reply = nlohmann::ordered_json;

class Server {
 public:
  Server(Case system, const DispatcherOptions& options, const std::vector<Cap>& caps,
         std::filesystem::path state_file)
      : system_(std::move(system)),
        pollutants_(pollutants(system_)),
        budgets_(options.budgets),
        state_file_(std::move(state_file)),
        live_(system_, options),
        rehearsal_(system_, {options.minimize}),
        demand_(live_.demand()) {
    if (!demand_ && system_.periods() > 0) demand_ = system_.load.demand.front();
    if (!options.state.empty()) return;
    for (const Cap& cap : caps) live_.set_cap(cap.pollutant, cap.amount);
  }

  void save() const {
    if (!state_file_.empty()) live_.save(state_file_);
  }

  std::string answer(const std::string& line, std::size_t line_number) {
    StreamRequest request;
    Reply reply = Reply::object();
    try {
      read_request(line, request);
      const std::optional<double> demand = request.demand ? request.demand : demand_;
      if (!demand) throw Error("the first line needs a demand");
      if (*demand < 0) throw Error("demand must be from 0 to 1e30 MW");
      // Trying the changes on a spare dispatcher first lets a bad line change nothing.
      apply(request, rehearsal_);
      const std::vector<std::string> notes = apply(request, live_);
      demand_ = demand;
      dispatch(reply);
      if (!notes.empty()) reply["notes"] = notes;
    } catch (const Error& error) {
      reply = {{"status", "error"}, {"error", error.what()}, {"line", line_number}};
    }
    const std::string text = reply.dump(-1, ' ', false, Reply::error_handler_t::replace);
    return request.id.empty() ? text : "{\"id\":" + request.id + "," + text.substr(1);
  }

 private:
  /// Returns the notes on the readings.
  std::vector<std::string> apply(const StreamRequest& request, Dispatcher& dispatcher) const {
    for (const auto& [name, available] : request.available)
      dispatcher.set_available(dispatcher.unit(name), available);
    for (const auto& [name, limits] : request.limits) {
      const std::size_t unit = dispatcher.unit(name);
      dispatcher.set_limits(unit, limits.pmin.value_or(system_.units[unit].pmin),
                            limits.pmax.value_or(system_.units[unit].pmax));
    }
    for (const auto& [name, price] : request.prices) dispatcher.set_price(name, price);
    for (const auto& [name, amount] : request.caps) dispatcher.set_cap(name, amount.value_or(unlimited));
    for (const auto& [name, price] : request.fuel_prices)
      dispatcher.set_fuel_price(dispatcher.unit(name), price);
    for (const auto& [name, prices] : request.offers) dispatcher.set_offer(dispatcher.unit(name), prices);
    std::vector<std::string> notes;
    for (const auto& [name, reading] : request.output) take_reading(dispatcher, name, reading, notes);
    return notes;
  }

  // A failed meter must not void the rest of its line, which may report a trip.
  static void take_reading(Dispatcher& dispatcher, const std::string& name, std::optional<double> reading,
                           std::vector<std::string>& notes) {
    const std::size_t unit = dispatcher.unit(name);
    if (!reading) return notes.push_back(fmt::format("{} has no reading", name));
    try {
      if (const double taken = dispatcher.set_output(unit, *reading); taken != *reading)
        notes.push_back(fmt::format("the reading of {} MW for {} is taken as {} MW", *reading, name, taken));
    } catch (const Error& error) {
      notes.push_back(fmt::format("a reading is ignored: {}", error.what()));
    }
  }

  [[nodiscard]] Reply by_unit(std::span<const double> values) const {
    // The names are known to differ, and inserting by name would search all those before.
    Reply::object_t members;
    members.reserve(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) members.emplace_back(system_.units[i].name, values[i]);
    return members;
  }

  void dispatch(Reply& reply) {
    const auto start = std::chrono::steady_clock::now();
    const SetPoints& points = live_.dispatch(*demand_);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    reply["status"] = to_string(points.status);
    if (!points.power.empty()) {
      reply["cost"] = live_.cost();
      reply["emissions"] = Reply::object();
      for (const std::string& pollutant : pollutants_)
        reply["emissions"][pollutant] = live_.emissions(pollutant);
      reply["power"] = by_unit(points.power);
      if (!points.participation.empty()) reply["participation"] = by_unit(points.participation);
      reply["lambda"] = points.lambda ? Reply(*points.lambda) : Reply();
      reply["losses"] = points.losses;
    }
    if (!has_schedule(points.status)) reply["reason"] = points.reason;
    if (points.status == Status::infeasible)
      reply.update({{"shortfall", points.shortfall}, {"nearest", points.nearest}});
    for (const auto& entry : budgets_) {
      const EmissionBudget budget = live_.budget(entry.first);
      reply["budgets"][entry.first] = {
          {"left", budget.left}, {"periods_left", budget.periods_left}, {"price", budget.price}};
    }
    reply["solve_seconds"] = elapsed.count();
  }

  Case system_;
  std::vector<std::string> pollutants_;
  std::map<std::string, double> budgets_;
  std::filesystem::path state_file_;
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
  DispatcherOptions options{.minimize = arguments.minimize,
                            .prices = prices_of(arguments),
                            .best_effort = arguments.best_effort,
                            .participation = arguments.participation,
                            .budgets = budgets_of(arguments)};
  if (std::filesystem::exists(arguments.state_path)) options.state = arguments.state_path;
  Server server(std::move(system), options, caps, arguments.state_path);
  server.save();  // A file that cannot be written is found before any line is taken.
  std::size_t line_number = 0;
  for (std::string line; std::cout && next_request_line(std::cin, line);) {
    ++line_number;
    if (line.size() <= most_request_bytes && line.find_first_not_of(" \t\r") == std::string::npos) continue;
    const std::string reply = server.answer(line, line_number);
    server.save();
    std::cout << reply << std::endl;
  }
  return solved;
}

}  // namespace ecodispatch::cli
