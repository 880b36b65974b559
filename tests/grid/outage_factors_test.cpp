// The solvers' outage factors, the checker's compensation and the test for splits, each against networks from
// which the lost lines are really taken out.
#include "grid/outage_factors.hpp"

#include <numeric>

#include "check/contingency_flows.hpp"
#include "model/columns.hpp"
#include "model/contingencies.hpp"
#include "model/islands.hpp"
#include "model/random.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

/// A tree with chords between near buses, so that it has bridges, and factors that fall below any threshold.
Case draw_long_grid(Random& random, std::size_t size, bool has_capacitor) {
  Case system{.load = {{0}}};
  const auto join = [&](std::size_t bus, std::size_t span) {
    const std::size_t other = bus - 1 - random.below(std::min(bus, span));
    system.lines.push_back({std::to_string(other), std::to_string(bus), random.between(0.02, 0.5)});
  };
  for (std::size_t bus = 1; bus < size; ++bus) join(bus, 3);
  for (std::size_t k = 0; k < size; ++k) join(1 + random.below(size - 1), 8);
  if (has_capacitor) system.lines.back().x = -0.011;
  return system;
}

Case without_lines(Case system, const std::vector<std::size_t>& lost) {
  system.listed_buses = buses(system);
  std::vector<Line> kept;
  for (std::size_t k = 0; k < system.lines.size(); ++k) {
    if (std::ranges::count(lost, k) == 0) kept.push_back(system.lines[k]);
  }
  system.lines = std::move(kept);
  return system;
}

/// The buses of draw_long_grid() are in the order of their names. A lost line carries nothing.
std::shared_ptr<ShiftFactors> factors_without(const Case& system, const std::vector<std::size_t>& lost) {
  auto branches = column_of<ShiftFactors::Branch>(system.lines, [](const Line& line) {
    return ShiftFactors::Branch{std::stoul(line.from), std::stoul(line.to), line.x};
  });
  for (const std::size_t k : lost) branches[k].reactance = unlimited;
  return std::make_shared<ShiftFactors>(islands_of(system), std::move(branches));
}

/// Every single outage and some joint ones, of those that leave one island.
void draw_outages(Random& random, Case& system) {
  const NetworkCuts cuts(system.lines);
  const std::size_t count = system.lines.size();
  for (std::size_t k = 0; k < count + 30; ++k) {
    std::vector<std::size_t> lost(k < count ? 1 : 2 + random.below(5));
    std::iota(lost.begin(), lost.end(), k < count ? k : random.below(count - lost.size()));
    const bool splits = std::ranges::max(islands_of(without_lines(system, lost))) > 0;
    REQUIRE(cuts.is_split_by(lost) == splits);
    if (!splits) system.contingencies.push_back({std::to_string(k), lost});
  }
}

}  // namespace

TEST_CASE("the worst flow after any outage is that of the network without those lines") {
  const std::uint64_t seed = GENERATE(1, 2, 3, 4);
  Random random(seed, "outages");
  Case system = draw_long_grid(random, 60, seed % 2 == 0);
  draw_outages(random, system);
  std::vector<double> injections(60);
  for (double& injection : injections) injection = random.between(-50, 50);
  injections[0] -= std::accumulate(injections.begin(), injections.end(), 0.0);
  const std::vector<double> flows = factors_without(system, {})->flows(injections);
  std::vector<std::vector<double>> after;
  std::vector<double> heaviest(flows.size());
  for (const Contingency& contingency : system.contingencies) {
    after.push_back(factors_without(system, contingency.lines)->flows(injections));
    for (std::size_t k = 0; k < flows.size(); ++k)
      heaviest[k] = std::max(heaviest[k], std::abs(after.back()[k]));
  }

  OutageFactors::Branches all(flows.size());
  std::iota(all.begin(), all.end(), 0);
  const OutageFactors factors(factors_without(system, {}),
                              column_of<OutageFactors::Branches>(system.contingencies, &Contingency::lines),
                              all, 1);
  constexpr double margin = 1e-6;
  for (const std::size_t k : all) system.lines[k].emergency_limit = std::max(heaviest[k] - margin, 0.0);
  const auto by_line = column_of<std::vector<double>>(flows, [](double flow) { return std::vector{flow}; });
  const auto checked = checker::worst_contingencies(system, checker::BusAngles(system), by_line, 0, 1);
  for (const std::size_t k : all) {
    CAPTURE(seed, k);
    const double lost = factors.largest_lost(flows);
    CHECK_FALSE(factors.worst(k, flows, lost, heaviest[k] + margin));
    for (const double limit : {heaviest[k] / 2, heaviest[k] - margin}) {
      const OutageFactors::Flow worst = factors.worst(k, flows, lost, limit).value();
      CHECK(std::abs(worst.flow) == near(heaviest[k], 1e-7));
      CHECK(worst.flow == near(after[worst.outage][k], 1e-7));
    }
    CHECK(checked[k].sizes.at(0) == near(heaviest[k], 1e-7));
    CHECK(std::abs(after[checked[k].contingencies[0]][k]) == near(heaviest[k], 1e-7));
  }
}

TEST_CASE("the checker names the same contingencies on any number of threads") {
  Random random(1, "threads");
  Case system = draw_long_grid(random, 400, false);
  for (Line& line : system.lines) line.limit = 50;
  add_line_contingencies(system);
  const auto flows = column_of<std::vector<double>>(
      system.lines, [&](const Line& /*line*/) { return std::vector{random.between(-60, 60)}; });
  const checker::BusAngles network(system);
  const auto alone = checker::worst_contingencies(system, network, flows, 0, 1);
  const auto shared = checker::worst_contingencies(system, network, flows, 0, 3);
  CHECK(std::ranges::equal(alone, shared, [](const auto& a, const auto& b) {
    return a.sizes == b.sizes && a.contingencies == b.contingencies;
  }));
}

}  // namespace ecodispatch::test
