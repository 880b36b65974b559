#pragma once

#include <cstddef>
#include <string>
#include <vector>

// What is in service in a MATPOWER case. Powers are in MW and MVAr, angles in degrees, and the rest per unit.
namespace ecodispatch {

struct AcBus {
  enum class Kind { load, voltage, reference };

  std::string name{};
  Kind kind = Kind::load;
  double load = 0;
  double reactive_load = 0;
  double shunt_conductance = 0;  ///< The MW that it draws at 1 per unit.
  double shunt_susceptance = 0;
  double voltage = 1;
  double angle = 0;
};

struct AcGenerator {
  std::string name{};
  std::size_t bus = 0;
  double power = 0;
  double reactive_power = 0;
  double voltage = 1;
  double min_reactive_power = 0;  ///< These two only share a bus's reactive power, and may be infinite.
  double max_reactive_power = 0;
};

struct AcBranch {
  std::size_t from = 0;
  std::size_t to = 0;
  double r = 0;
  double x = 0;
  double charging = 0;
  double tap = 1;
  double shift = 0;
};

struct AcNetwork {
  double base_mva = 100;
  std::vector<AcBus> buses{};
  std::vector<AcGenerator> generators{};
  std::vector<AcBranch> branches{};
  std::vector<std::string> warnings{};
};

struct PowerFlow {
  bool converged = false;
  std::size_t iterations = 0;
  /// With the voltages and outputs that were found, if it converged.
  AcNetwork solved{};
  double losses = 0;  ///< In the branches.
  double slack = 0;   ///< What the reference buses' units give beyond their set points.
};

}  // namespace ecodispatch
