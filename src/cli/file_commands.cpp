// new, convert and flow.
#include <fmt/format.h>

#include <filesystem>

#include "cli/commands.hpp"
#include "cli/print.hpp"
#include "ecodispatch/grid/power_flow.hpp"
#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/io/read_solution.hpp"
#include "ecodispatch/model/error.hpp"

namespace ecodispatch::cli {
namespace {

/// Real and reactive loads keep their proportions.
void scale_loads(double demand, AcNetwork& network) {
  double loads = 0;
  for (const AcBus& bus : network.buses) {
    loads += bus.load;
    demand -= bus.shunt_conductance;
  }
  if (!(demand > 0 && loads > 0)) throw Error("the loads cannot be scaled to this demand");
  for (AcBus& bus : network.buses) {
    bus.load *= demand / loads;
    bus.reactive_load *= demand / loads;
  }
}

}  // namespace

ExitStatus run_new(const Arguments& arguments) {
  save_example_case(arguments.output_path);
  std::cout << "Wrote a small case. Try: ecodispatch commit " << arguments.output_path << '\n';
  return solved;
}

ExitStatus run_convert(const Arguments& arguments) {
  Case system = load_case(arguments);
  print_warnings(system.warnings);
  const std::string source = std::filesystem::path(arguments.case_path).filename().string();
  system.note +=
      (system.note.empty() ? "Converted from " : "\nConverted from ") + source + ", which credits its data.";
  // A folder does not say how long its periods are, so every report of it must.
  const std::string length =
      system.period_hours == 1 ? ""
                               : fmt::format("Read it with --period-minutes {:g}.", 60 * system.period_hours);
  if (!length.empty()) system.note += " " + length;
  if (arguments.with_losses) {
    system.loss_matrix = kron_losses(power_flow(read_ac_network(arguments.case_path)));
    system.note += " The B matrix is Kron's, at that file's set points.";
  }
  save_case(arguments.output_path, system);
  std::cout << "Wrote " << system.units.size() << " units into " << arguments.output_path << '\n';
  if (!length.empty()) std::cout << length << '\n';
  return solved;
}

ExitStatus run_flow(const Arguments& arguments) {
  AcNetwork network = read_ac_network(arguments.case_path);
  print_warnings(network.warnings);
  if (arguments.demand) scale_loads(*arguments.demand, network);
  if (!arguments.solution_path.empty()) {
    const Submission dispatched = read_solution(arguments.solution_path, load_case(arguments));
    for (std::size_t i = 0; i < network.generators.size(); ++i)
      network.generators[i].power = dispatched.power(0, i);
  }
  const PowerFlow flow = power_flow(network);
  show(flow, arguments.json);
  return flow.converged ? solved : failed;
}

}  // namespace ecodispatch::cli
