#include "io/matpower/matpower_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/model/error.hpp"
#include "io/matpower/references.hpp"
#include "io/matpower/script.hpp"
#include "io/text/text_file.hpp"
#include "io/unreached_buses.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// A row of one of the file's matrices. Columns count from 1, as in MATPOWER's manual.
struct MatrixRow {
  const ScriptMatrix& matrix;
  const std::string& file;
  std::size_t index;

  [[noreturn]] void fail(const std::string& column, const std::string& cause) const {
    throw Error({file, index < matrix.lines.size() ? matrix.lines[index] : 0, column}, cause);
  }
  /// May be infinite.
  [[nodiscard]] double limit(std::size_t column, const char* name) const {
    if (column > matrix.columns)
      fail(name,
           fmt::format("the matrix has only {} columns, and this is number {}", matrix.columns, column));
    const double value = matrix.at(index, column - 1);
    if (!(std::abs(value) <= most::magnitude) && !std::isinf(value))
      fail(name, fmt::format("{} is out of range", value));
    return value;
  }
  [[nodiscard]] double operator()(std::size_t column, const char* name) const {
    if (std::isinf(limit(column, name))) fail(name, "is infinite, but a finite number is needed here");
    return limit(column, name);
  }
};

class MatpowerFile {
 public:
  explicit MatpowerFile(const std::filesystem::path& path);

  [[nodiscard]] const AcNetwork& network() const { return network_; }
  [[nodiscard]] Case dc_case() const;
  [[nodiscard]] bool uses_dc_lines() const;

 private:
  [[nodiscard]] const ScriptMatrix& matrix(const std::string& name) const;
  [[nodiscard]] MatrixRow row(const std::string& name, std::size_t index) const {
    return {matrix(name), file_, index};
  }
  /// Empty for an isolated bus.
  [[nodiscard]] std::optional<std::size_t> bus_in(const MatrixRow& row, std::size_t column,
                                                  const char* name) const;
  [[nodiscard]] bool is_version_1() const;
  void read_buses();
  [[nodiscard]] Unit unit_of(std::size_t generator) const;
  [[nodiscard]] Line line_of(std::size_t branch) const;
  /// Their fixed losses join `loads`, which is by bus.
  [[nodiscard]] std::vector<Link> dc_lines(std::vector<double>& loads) const;

  std::string file_;
  std::map<std::string, ScriptMatrix> fields_;
  AcNetwork network_;
  std::unordered_map<double, std::optional<std::size_t>> buses_;  ///< By number.
  std::vector<std::size_t> generator_rows_, branch_rows_;
};

const ScriptMatrix& MatpowerFile::matrix(const std::string& name) const {
  const auto found = fields_.find(name);
  if (found != fields_.end()) return found->second;
  throw Error({file_}, name == "gencost"
                           ? "the file has no mpc.gencost, so there is no cost to minimise; ecodispatch flow "
                             "solves its power flow"
                           : fmt::format("this is not a MATPOWER case: it has no mpc.{}", name));
}

std::optional<std::size_t> MatpowerFile::bus_in(const MatrixRow& row, std::size_t column,
                                                const char* name) const {
  const auto found = buses_.find(row(column, name));
  if (found == buses_.end()) row.fail(name, fmt::format("mpc.bus has no bus {}", row(column, name)));
  return found->second;
}

bool MatpowerFile::uses_dc_lines() const {
  const auto toggle = fields_.find(dc_lines_toggle);
  return toggle != fields_.end() && toggle->second.cells == std::vector{1.0};
}

// As loadcase tells it. Version 1 has a solved case's flows where version 2 has limits on angles.
bool MatpowerFile::is_version_1() const {
  constexpr std::size_t generator_columns_of_version_2 = 21;
  if (fields_.contains("version")) return matrix("version").cells == std::vector{1.0};
  return matrix("gen").columns < generator_columns_of_version_2;
}

void MatpowerFile::read_buses() {
  for (std::size_t k = 0; k < matrix("bus").rows; ++k) {
    const MatrixRow bus = row("bus", k);
    const double type = bus(2, "BUS_TYPE");
    if (type != 1 && type != 2 && type != 3 && type != 4) bus.fail("BUS_TYPE", "must be 1, 2, 3 or 4");
    if (!buses_.emplace(bus(1, "BUS_I"), type == 4 ? std::nullopt : std::optional(network_.buses.size()))
             .second)
      bus.fail("BUS_I", "an earlier bus has this number too");
    if (type == 4) continue;
    network_.buses.push_back({fmt::format("{}", bus(1, "BUS_I")),
                              static_cast<AcBus::Kind>(static_cast<int>(type) - 1), bus(3, "PD"),
                              bus(4, "QD"), bus(5, "GS"), bus(6, "BS"), bus(8, "VM"), bus(9, "VA")});
  }
}

MatpowerFile::MatpowerFile(const std::filesystem::path& path)
    : file_(path.string()), fields_(run_case_script(read_text(path), file_)) {
  if (matrix("bus").rows > most::buses || matrix("branch").rows > most::lines ||
      matrix("gen").rows > most::units)
    throw Error({file_}, "the limits are 200,000 buses, 500,000 branches and 100,000 generators");
  if (matrix("baseMVA").cells.size() != 1 || !((network_.base_mva = row("baseMVA", 0)(1, "baseMVA")) > 0))
    throw Error({file_}, "mpc.baseMVA must be a number above 0");
  read_buses();
  for (std::size_t k = 0; k < matrix("gen").rows; ++k) {
    const MatrixRow unit = row("gen", k);
    const auto bus = bus_in(unit, 1, "GEN_BUS");
    if (!bus || unit(8, "GEN_STATUS") <= 0) continue;
    network_.generators.push_back({fmt::format("G{}", k + 1), *bus, unit(2, "PG"), unit(3, "QG"),
                                   unit(6, "VG"), unit.limit(5, "QMIN"), unit.limit(4, "QMAX")});
    generator_rows_.push_back(k);
  }
  for (std::size_t k = 0; k < matrix("branch").rows; ++k) {
    const MatrixRow branch = row("branch", k);
    const auto from = bus_in(branch, 1, "F_BUS");
    const auto to = bus_in(branch, 2, "T_BUS");
    if (!from || !to || branch(11, "BR_STATUS") == 0) continue;
    network_.branches.push_back({*from, *to, branch(3, "BR_R"), branch(4, "BR_X"), branch(5, "BR_B"),
                                 branch(9, "TAP") == 0 ? 1 : branch(9, "TAP"), branch(10, "SHIFT")});
    branch_rows_.push_back(k);
  }
  for (const std::string name : {"dcline", "reserves.req", "if.lims"}) {
    if (name == "dcline" && uses_dc_lines()) continue;
    if (fields_.contains(name) && !fields_[name].cells.empty())
      network_.warnings.push_back(
          fmt::format("{}: mpc.{} is not used, as MATPOWER does not by default", file_, name));
  }
}

/// The coefficients or points that a row of costs has.
std::size_t term_count(const MatrixRow& cost) {
  const double count = cost(4, "NCOST");
  if (count < 0 || count != std::floor(count) || count > static_cast<double>(cost.matrix.columns))
    cost.fail("NCOST", "does not fit the row");
  if (cost(1, "MODEL") != 1 && cost(1, "MODEL") != 2) cost.fail("MODEL", "must be 1 or 2");
  return static_cast<std::size_t>(count);
}

std::vector<OfferPoint> cost_points(const MatrixRow& cost, std::size_t points) {
  std::vector<OfferPoint> offer;
  for (std::size_t k = 0; k < points; ++k)
    offer.push_back({cost(5 + 2 * k, "COST"), cost(6 + 2 * k, "COST")});
  if (points < 2 ||
      std::ranges::adjacent_find(offer, std::greater_equal{}, &OfferPoint::power) != offer.end())
    cost.fail("COST", "a piecewise-linear cost needs two points or more, in rising order of power");
  return offer;
}

// MATPOWER carries the first and the last piece on beyond their points.
void set_offer(const MatrixRow& cost, std::size_t points, Unit& unit) {
  std::vector<OfferPoint>& offer = unit.offer = cost_points(cost, points);
  const auto extend = [](OfferPoint& end, const OfferPoint& next, double power) {
    end = {power, std::lerp(end.cost, next.cost, (power - end.power) / (next.power - end.power))};
  };
  if (unit.pmin < offer.front().power) extend(offer.front(), offer[1], unit.pmin);
  if (unit.pmax > offer.back().power) extend(offer.back(), offer[points - 2], unit.pmax);
}

/// Takes out the points at which a slope falls only by the rounding of the printed digits.
bool straighten(std::vector<OfferPoint>& offer) {
  std::vector<OfferPoint> kept;
  for (std::size_t k = 0; k < offer.size(); ++k) {
    if (k > 0 && k + 1 < offer.size()) {
      const double share = (offer[k].power - kept.back().power) / (offer[k + 1].power - kept.back().power);
      const double above = offer[k].cost - std::lerp(kept.back().cost, offer[k + 1].cost, share);
      if (above > 1e-13 * std::abs(offer[k].cost) && above < 1e-7 * std::abs(offer[k].cost)) continue;
    }
    kept.push_back(offer[k]);
  }
  return std::exchange(offer, kept).size() > kept.size();
}

Unit MatpowerFile::unit_of(std::size_t generator) const {
  const AcGenerator& source = network_.generators[generator];
  const MatrixRow data = row("gen", generator_rows_[generator]);
  const MatrixRow cost = row("gencost", data.index);
  Unit unit{.name = source.name, .pmin = data(10, "PMIN"), .pmax = data(9, "PMAX")};
  unit.must_run = unit.pmin < 0;
  unit.bus = network_.buses[source.bus].name;
  unit.start_cost = cost(2, "STARTUP");
  unit.stop_cost = cost(3, "SHUTDOWN");
  const std::size_t terms = term_count(cost);
  if (cost(1, "MODEL") == 1) set_offer(cost, terms, unit);
  for (std::size_t k = 0; unit.offer.empty() && k < terms; ++k) {  // The highest power comes first.
    const double coefficient = cost(4 + terms - k, "COST");
    if (k > 3 && coefficient != 0) cost.fail("COST", "the polynomial is of a degree above 3");
    if (k <= 3) unit.cost.polynomial.at(k) = coefficient;
  }
  if (const auto fault = unit_fault(unit)) data.fail(fault->column, fault->cause);
  return unit;
}

Line MatpowerFile::line_of(std::size_t branch) const {
  const AcBranch& source = network_.branches[branch];
  const MatrixRow data = row("branch", branch_rows_[branch]);
  if (source.x == 0)
    data.fail("BR_X", "the branch has no reactance, so its DC flow is undefined; merge its two buses");
  const double rating = data.limit(6, "RATE_A");
  Line line{network_.buses[source.from].name, network_.buses[source.to].name, source.x * source.tap,
            rating == 0 ? unlimited : rating};
  if (data.matrix.columns >= 8 && data.matrix.at(data.index, 7) > 0)
    line.emergency_limit = data.limit(8, "RATE_C");
  const auto flow_at = [&](double degrees) {
    return network_.base_mva * (degrees - source.shift) * std::numbers::pi / 180 / line.x;
  };
  if (source.shift != 0) line.offset = flow_at(0);
  // Limits on the angle across it. Two zeros, or a whole turn, mean none.
  if (!is_version_1() && data.matrix.columns >= 13 &&
      (data.limit(12, "ANGMIN") != 0 || data.limit(13, "ANGMAX") != 0)) {
    const double low = flow_at(data.limit(12, "ANGMIN") > -360 ? data.limit(12, "ANGMIN") : -unlimited);
    const double high = flow_at(data.limit(13, "ANGMAX") < 360 ? data.limit(13, "ANGMAX") : unlimited);
    if (std::min(low, high) > -line.limit) line.min_flow = std::min(low, high);
    if (std::max(low, high) < line.limit) line.max_flow = std::max(low, high);
  }
  if (const auto fault = line_fault(line)) data.fail(fault->column, fault->cause);
  return line;
}

/// Per MWh of flow. A link's cost is a straight line through 0.
double dc_line_cost(const MatrixRow& cost) {
  const auto refuse = [&] { cost.fail("COST", "a DC line's cost must be proportional to its flow"); };
  const std::size_t terms = term_count(cost);
  if (cost(1, "MODEL") == 2) {
    for (std::size_t k = 0; k < terms; ++k) {
      if (k != 1 && cost(4 + terms - k, "COST") != 0) refuse();
    }
    return terms < 2 ? 0 : cost(3 + terms, "COST");
  }
  const std::vector<OfferPoint> points = cost_points(cost, terms);
  const double slope = (points[1].cost - points[0].cost) / (points[1].power - points[0].power);
  for (const OfferPoint& point : points) {
    if (!(std::abs(point.cost - slope * point.power) <= 1e-9 * (1 + std::abs(point.cost)))) refuse();
  }
  return slope;
}

// The `to` end gets PF - LOSS0 - LOSS1 * PF. A limit below 0 holds at that end, and any other at `from`.
std::vector<Link> MatpowerFile::dc_lines(std::vector<double>& loads) const {
  const bool has_costs = fields_.contains("dclinecost");
  if (has_costs && matrix("dclinecost").rows < matrix("dcline").rows)
    throw Error({file_}, "mpc.dclinecost needs a row for each DC line");
  if (matrix("dcline").rows > most::lines) throw Error({file_}, "the limit is 500,000 DC lines");
  std::vector<Link> links;
  for (std::size_t k = 0; k < matrix("dcline").rows; ++k) {
    const MatrixRow data = row("dcline", k);
    const auto from = bus_in(data, 1, "F_BUS");
    const auto to = bus_in(data, 2, "T_BUS");
    if (!from || !to || data(3, "BR_STATUS") <= 0) continue;
    Link link{fmt::format("DC{}", k + 1), network_.buses[*from].name, network_.buses[*to].name};
    link.efficiency = 1 - data(17, "LOSS1");
    if (!(link.efficiency > 0)) data.fail("LOSS1", "must be below 1");
    const double fixed_loss = data(16, "LOSS0");
    const auto at_from = [&](double limit) {
      return limit < 0 ? (limit + fixed_loss) / link.efficiency : limit;
    };
    link.min_flow = at_from(data(10, "PMIN"));
    link.max_flow = at_from(data(11, "PMAX"));
    if (link.min_flow > link.max_flow)
      data.fail("PMIN", "with PMAX and the losses, it leaves the line no flow");
    if (has_costs) link.cost = dc_line_cost(row("dclinecost", k));
    loads[*to] += fixed_loss;
    links.push_back(std::move(link));
  }
  return links;
}

Case MatpowerFile::dc_case() const {
  const std::size_t generators = matrix("gen").rows;
  if (matrix("gencost").rows != generators &&
      matrix("gencost").rows != 2 * generators)  // The second half is for reactive power.
    throw Error({file_},
                fmt::format("mpc.gencost has {} rows for {} generators", matrix("gencost").rows, generators));
  for (const std::string name : {"A", "N"}) {
    if (fields_.contains(name))
      throw Error({file_},
                  fmt::format("the user's own constraints and costs of mpc.{} cannot be modelled", name));
  }
  Case system{.load = {{0}}, .warnings = network_.warnings};
  if (is_version_1() && matrix("branch").columns == 13)
    system.warnings.push_back(file_ +
                              ": ANGMIN and ANGMAX are not used without mpc.version = '2', as in MATPOWER");
  for (std::size_t k = 0; k < network_.generators.size(); ++k) {
    Unit& unit = system.units.emplace_back(unit_of(k));
    if (straighten(unit.offer))
      system.warnings.push_back(fmt::format(
          "{}: the cost of {} bends the wrong way by under 1e-7 of itself, and was made straight there",
          file_, unit.name));
  }
  for (std::size_t k = 0; k < network_.branches.size(); ++k) system.lines.push_back(line_of(k));
  if (system.units.empty()) throw Error({file_}, "no generator is in service");
  fix_reference_angles(network_, file_, system);
  std::vector<double> loads =
      column_of<double>(network_.buses, [](const AcBus& bus) { return bus.load + bus.shunt_conductance; });
  if (uses_dc_lines()) system.links = dc_lines(loads);
  for (std::size_t k = 0; k < loads.size(); ++k) {
    if (loads[k] != 0)
      system.load.demand[0] += system.bus_loads[network_.buses[k].name].emplace_back(loads[k]);
  }
  if (system.bus_loads.empty()) system.bus_loads[system.units[0].bus] = {0};  // All loads may bid.
  if (network_.buses.size() > 1) list_unreached_buses(system);
  try {
    validate_network(system);
  } catch (const Error& error) {
    throw Error({file_}, error.cause());
  }
  return system;
}

}  // namespace

Case read_matpower_case(const std::filesystem::path& path) { return MatpowerFile(path).dc_case(); }

AcNetwork read_ac_network(const std::filesystem::path& path) {
  if (format_extension(path) != ".m")
    throw Error({path.string()}, "an AC network is read from a MATPOWER .m file");
  const MatpowerFile source(path);
  if (source.uses_dc_lines())
    throw Error({path.string()},
                "the AC power flow cannot model DC lines; take out the call of toggle_dcline");
  return source.network();
}

}  // namespace ecodispatch
