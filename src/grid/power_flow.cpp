#include "ecodispatch/grid/power_flow.hpp"

#include <fmt/format.h>

#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

using Complex = std::complex<double>;
using SparseReal = Eigen::SparseMatrix<double>;
using RealEntries = std::vector<Eigen::Triplet<double>>;

constexpr double radians_per_degree = std::numbers::pi / 180;

struct Admittance {
  int row;
  int column;
  Complex value;
};

Complex ratio_of(const AcBranch& branch) {
  return branch.tap * std::polar(1.0, branch.shift * radians_per_degree);
}

Complex voltage_of(const AcBus& bus) { return bus.voltage * std::polar(1.0, bus.angle * radians_per_degree); }

/// The entries of the bus admittance matrix; those in one place add up. A branch is a pi behind an ideal
/// transformer.
std::vector<Admittance> admittances_of(const AcNetwork& network) {
  std::vector<Admittance> entries;
  for (const AcBranch& branch : network.branches) {
    if (std::max(branch.from, branch.to) >= network.buses.size())
      throw Error("a branch ends at a bus that is not there");
    if (branch.r == 0 && branch.x == 0)
      throw Error(fmt::format("branch {}-{} has no impedance", network.buses[branch.from].name,
                              network.buses[branch.to].name));
    const Complex series = 1.0 / Complex(branch.r, branch.x);
    const Complex own = series + Complex(0, branch.charging / 2);
    const Complex ratio = ratio_of(branch);
    const auto from = static_cast<int>(branch.from);
    const auto to = static_cast<int>(branch.to);
    entries.insert(entries.end(), {{from, from, own / std::norm(ratio)},
                                   {from, to, -series / std::conj(ratio)},
                                   {to, from, -series / ratio},
                                   {to, to, own}});
  }
  for (int k = 0; const AcBus& bus : network.buses) {
    entries.push_back({k, k, Complex(bus.shunt_conductance, bus.shunt_susceptance) / network.base_mva});
    ++k;
  }
  return entries;
}

/// As MATPOWER does: a bus without a generator is a load, and without a reference the first that holds its
/// voltage is one.
void settle_kinds(AcNetwork& network) {
  std::vector<bool> generates(network.buses.size());
  for (const AcGenerator& unit : network.generators) {
    if (unit.bus >= network.buses.size()) throw Error(unit.name + " is at a bus that is not there");
    generates[unit.bus] = true;
    if (network.buses[unit.bus].kind != AcBus::Kind::load) network.buses[unit.bus].voltage = unit.voltage;
  }
  for (std::size_t k = 0; k < generates.size(); ++k)
    network.buses[k].kind = generates[k] ? network.buses[k].kind : AcBus::Kind::load;
  if (std::ranges::count(network.buses, AcBus::Kind::reference, &AcBus::kind) > 0) return;
  const auto first = std::ranges::find(network.buses, AcBus::Kind::voltage, &AcBus::kind);
  if (first == network.buses.end())
    throw Error("a power flow needs a generator in service that holds its voltage");
  first->kind = AcBus::Kind::reference;
}

/// Bus k has the unknowns 2k, its angle, and 2k + 1, the relative change of its voltage; and the equations 2k
/// for real and 2k + 1 for reactive power. What the bus holds has the equation "no change".
bool is_held(const AcNetwork& network, int index) {
  const AcBus::Kind kind = network.buses[index / 2].kind;
  return index % 2 == 0 ? kind == AcBus::Kind::reference : kind != AcBus::Kind::load;
}

/// By bus, per unit: what flows into the network, less what the bus supplies. Fills in its derivatives.
std::vector<Complex> mismatches(const AcNetwork& network, const std::vector<Admittance>& admittances,
                                RealEntries& slopes) {
  std::vector<Complex> voltages(network.buses.size());
  std::ranges::transform(network.buses, voltages.begin(), voltage_of);
  std::vector<Complex> mismatch;
  mismatch.reserve(voltages.size());
  for (const AcBus& bus : network.buses)
    mismatch.push_back(Complex(bus.load, bus.reactive_load) / network.base_mva);
  for (const AcGenerator& unit : network.generators)
    mismatch[unit.bus] -= Complex(unit.power, unit.reactive_power) / network.base_mva;
  slopes.clear();
  const auto add_slope = [&](int bus, int unknown, Complex slope) {
    if (!is_held(network, 2 * bus)) slopes.emplace_back(2 * bus, unknown, slope.real());
    if (!is_held(network, 2 * bus + 1)) slopes.emplace_back(2 * bus + 1, unknown, slope.imag());
  };
  for (const auto& [row, column, value] : admittances) {
    const Complex term = voltages[row] * std::conj(value * voltages[column]);
    mismatch[row] += term;
    add_slope(row, 2 * row, Complex(0, 1) * term);
    add_slope(row, 2 * column, Complex(0, -1) * term);
    add_slope(row, 2 * row + 1, term);
    add_slope(row, 2 * column + 1, term);
  }
  for (int index = 0; index < 2 * static_cast<int>(voltages.size()); ++index) {
    if (is_held(network, index)) slopes.emplace_back(index, index, 1);
  }
  return mismatch;
}

/// As MATPOWER does, this puts the generators of a bus at the same fraction of their reactive ranges.
void share_reactive_power(const std::vector<AcGenerator*>& units) {
  double total = 0;
  double finite_limits = 0;
  for (const AcGenerator* unit : units) {
    total += unit->reactive_power;
    for (const double limit : {unit->min_reactive_power, unit->max_reactive_power})
      finite_limits += std::isinf(limit) ? 0 : std::abs(limit);
  }
  const double widest = std::abs(total) + finite_limits;  // It stands for an infinite limit.
  const auto bounded = [&](double limit) { return std::clamp(limit, -widest, widest); };
  const auto range_of = [&](const AcGenerator* unit) {
    return bounded(unit->max_reactive_power) - bounded(unit->min_reactive_power);
  };
  double above_least = total;
  double range = 0;
  for (const AcGenerator* unit : units) {
    above_least -= bounded(unit->min_reactive_power);
    range += range_of(unit);
  }
  for (AcGenerator* unit : units) {
    const double share = range == 0 ? 1 / static_cast<double>(units.size()) : range_of(unit) / range;
    unit->reactive_power = bounded(unit->min_reactive_power) + share * above_least;
  }
}

/// The first generator of a reference bus makes up the real power that the bus lacks.
void conclude_flow(std::vector<Complex> mismatch, PowerFlow& flow) {
  AcNetwork& network = flow.solved;
  flow.converged = true;
  std::vector<std::vector<AcGenerator*>> holding_voltage(network.buses.size());
  for (AcGenerator& unit : network.generators) {
    const Complex lacking = std::exchange(mismatch[unit.bus], 0) * network.base_mva;
    const auto bus = static_cast<int>(unit.bus);
    if (!is_held(network, 2 * bus + 1)) continue;
    unit.reactive_power += lacking.imag();
    holding_voltage[unit.bus].push_back(&unit);
    if (!is_held(network, 2 * bus)) continue;
    unit.power += lacking.real();
    flow.slack += lacking.real();
  }
  for (const std::vector<AcGenerator*>& units : holding_voltage) {
    if (units.size() > 1) share_reactive_power(units);
  }
  for (const AcBranch& branch : network.branches) {
    const Complex drop =
        voltage_of(network.buses[branch.from]) / ratio_of(branch) - voltage_of(network.buses[branch.to]);
    flow.losses += network.base_mva * branch.r * std::norm(drop / Complex(branch.r, branch.x));
  }
}

/// Kron's assumptions make Y V = the generators' currents + fixed shares of one load current. With the
/// reference's voltage known, that current takes its place among the unknowns. Real and imaginary parts
/// alternate. Column g of the result is the change per unit of generator g's output, and the last is what is
/// left at no output.
Eigen::MatrixXd voltage_responses(const AcNetwork& network, int reference) {
  const auto size = static_cast<Eigen::Index>(2 * network.buses.size());
  const auto last = static_cast<Eigen::Index>(network.generators.size());
  Eigen::MatrixXd currents = Eigen::MatrixXd::Zero(size, last + 1);
  RealEntries entries;
  const auto add_entry = [&](int row, int column, Complex value) {
    entries.insert(entries.end(), {{2 * row, 2 * column, value.real()},
                                   {2 * row, 2 * column + 1, -value.imag()},
                                   {2 * row + 1, 2 * column, value.imag()},
                                   {2 * row + 1, 2 * column + 1, value.real()}});
  };
  const auto add_current = [&](Eigen::Index bus, Eigen::Index column, Complex value) {
    currents(2 * bus, column) += value.real();
    currents(2 * bus + 1, column) += value.imag();
  };
  const Complex held = voltage_of(network.buses[reference]);
  for (const auto& [row, column, value] : admittances_of(network))
    column == reference ? add_current(row, last, -value * held) : add_entry(row, column, value);
  for (int k = 0; const AcBus& bus : network.buses)
    add_entry(k++, reference,
              std::conj(Complex(bus.load, bus.reactive_load) / network.base_mva / voltage_of(bus)));
  for (Eigen::Index g = 0; g < last; ++g) {
    const AcGenerator& unit = network.generators[g];
    const Complex per_power = 1.0 / std::conj(voltage_of(network.buses[unit.bus]));
    add_current(static_cast<Eigen::Index>(unit.bus), g, per_power);
    add_current(static_cast<Eigen::Index>(unit.bus), last,
                Complex(0, -unit.reactive_power / network.base_mva) * per_power);
  }
  SparseReal matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseLU<SparseReal> factors(matrix);
  if (factors.info() != Eigen::Success)
    throw Error("the network has no load, or is in parts, so it has no B coefficients");
  Eigen::MatrixXd responses = factors.solve(currents);
  const Eigen::Index real = 2 * static_cast<Eigen::Index>(reference);
  responses.middleRows(real, 2).setZero();
  responses(real, last) = held.real();
  responses(real + 1, last) = held.imag();
  return responses;
}

}  // namespace

PowerFlow power_flow(const AcNetwork& network) {
  constexpr std::size_t most_iterations = 20;
  constexpr double tolerance = 1e-8;  // Per unit.
  PowerFlow flow{.solved = network};
  settle_kinds(flow.solved);
  const std::vector<Admittance> admittances = admittances_of(network);
  const auto size = static_cast<int>(2 * network.buses.size());
  SparseReal jacobian(size, size);
  Eigen::SparseLU<SparseReal> factors;
  RealEntries slopes;
  Eigen::VectorXd missing(size);
  for (;; ++flow.iterations) {
    const std::vector<Complex> mismatch = mismatches(flow.solved, admittances, slopes);
    for (int k = 0; k < size; ++k)
      missing[k] = is_held(flow.solved, k) ? 0 : k % 2 == 0 ? mismatch[k / 2].real() : mismatch[k / 2].imag();
    if (!missing.allFinite() || flow.iterations == most_iterations) break;
    if (missing.lpNorm<Eigen::Infinity>() < tolerance) {
      conclude_flow(mismatch, flow);
      break;
    }
    jacobian.setFromTriplets(slopes.begin(), slopes.end());
    if (flow.iterations == 0) factors.analyzePattern(jacobian);
    factors.factorize(jacobian);
    if (factors.info() != Eigen::Success) break;
    const Eigen::VectorXd step = factors.solve(missing);
    for (Eigen::Index k = 0; AcBus & bus : flow.solved.buses) {
      bus.angle -= step[k++] / radians_per_degree;
      bus.voltage *= 1 - step[k++];
    }
  }
  return flow;
}

// The losses are the sum over the branches of r |current|^2, and each current is linear in the outputs.
LossMatrix kron_losses(const PowerFlow& flow) {
  const AcNetwork& network = flow.solved;
  const std::size_t units = network.generators.size();
  if (!flow.converged)
    throw Error("the power flow does not converge, so there is no base point for B coefficients");
  if (std::ranges::count(network.buses, AcBus::Kind::reference, &AcBus::kind) != 1)
    throw Error("B coefficients need a network with one reference bus");
  if (units > most::units_with_losses || units * network.buses.size() > most::unit_periods / 2)
    throw Error(
        "B coefficients are limited to 5,000 generators, and to 50 million for the generators times the "
        "buses");
  const auto reference =
      std::ranges::find(network.buses, AcBus::Kind::reference, &AcBus::kind) - network.buses.begin();
  const Eigen::MatrixXd voltages = voltage_responses(network, static_cast<int>(reference)).transpose();

  Eigen::MatrixXd weighted =
      Eigen::MatrixXd::Zero(voltages.rows(), voltages.cols());  // The losses' matrix times the voltages.
  for (const AcBranch& branch : network.branches) {
    const auto from = static_cast<Eigen::Index>(2 * branch.from);
    const auto to = static_cast<Eigen::Index>(2 * branch.to);
    const Complex turn = 1.0 / ratio_of(branch);
    const double conductance = branch.r / std::norm(Complex(branch.r, branch.x));
    for (Eigen::Index g = 0; g < voltages.rows(); ++g) {
      const Complex drop = conductance * (turn * Complex(voltages(g, from), voltages(g, from + 1)) -
                                          Complex(voltages(g, to), voltages(g, to + 1)));
      weighted(g, from) += (std::conj(turn) * drop).real();
      weighted(g, from + 1) += (std::conj(turn) * drop).imag();
      weighted(g, to) -= drop.real();
      weighted(g, to + 1) -= drop.imag();
    }
  }
  const Eigen::MatrixXd form = voltages * weighted.transpose();
  const auto last = static_cast<Eigen::Index>(units);
  LossMatrix losses{.b00 = form(last, last) * network.base_mva};
  for (Eigen::Index i = 0; i < last; ++i) {
    for (Eigen::Index j = 0; j < last; ++j)
      losses.b.push_back((form(i, j) + form(j, i)) / 2 / network.base_mva);
    losses.b0.push_back(form(i, last) + form(last, i));
  }
  return losses;
}

}  // namespace ecodispatch
