#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ecodispatch/model/schedule.hpp"
#include "ecodispatch/model/transmission.hpp"
#include "ecodispatch/model/unit.hpp"
#include "ecodispatch/model/wind.hpp"

namespace ecodispatch {

/// The emissions of `units`, summed over the periods `first` to `last`, stay at or below `amount`. The
/// pollutant "fuel" counts their fuel.
struct Cap {
  std::string pollutant{};
  double amount = unlimited;
  std::vector<std::string> units{};   ///< Empty means all.
  std::size_t first = 1;              ///< Counted from 1.
  std::optional<std::size_t> last{};  ///< Inclusive; by default the last period.
  std::string area{};                 ///< Only a name for `units`.
  double least = -unlimited;          ///< Only for fuel.
};

/// Kron's loss formula: losses = P'BP + B0'P + B00.
struct LossMatrix {
  std::vector<double> b{};   ///< 1/MW, row by row, units x units.
  std::vector<double> b0{};  ///< One per unit.
  double b00 = 0;            ///< MW
};

/// MW per period.
struct Load {
  std::vector<double> demand{};
  std::vector<double> reserve{};  ///< Spinning; empty means none.
};

/// MW per period, beside the spinning reserve. Empty means none.
struct Services {
  std::vector<double> regulation_up{};
  std::vector<double> regulation_down{};
  std::vector<double> operating_reserve{};  ///< Spinning, or from units that start quickly.
};

/// Capacity that units hold back, each MW for one product only: see docs/reserves.md.
struct ReserveProduct {
  std::string name{};
  std::vector<double> requirement{};  ///< MW by period.
  bool is_up = true;
  /// The response time. Without one, an award must be within the ramp from the period before.
  std::optional<double> minutes{};
  std::vector<std::string> areas{};         ///< Empty means all.
  std::vector<std::string> units{};         ///< Empty means every thermal and storage unit.
  std::optional<double> shortfall_price{};  ///< Per MW and hour; without one it is hard.
  double hours = 1;                         ///< For which a storage unit must be able to keep an award up.
};

/// Per MWh, what it costs to miss a rule. A rule without a price is hard.
struct ShortfallPrices {
  std::optional<double> unserved{};
  std::map<std::string, double> unserved_at{};  ///< By bus, in place of `unserved`.
  std::optional<double> overload{};
  /// For any of reserve, regulation_up, regulation_down and operating_reserve.
  std::map<std::string, double> reserves{};
};

/// Other series of demand and renewables, which the same commitment must meet.
struct Scenario {
  std::string name{};
  /// Makes it a stochastic scenario: it obeys every rule, and its objective counts with this weight. The
  /// case's own series have the weight that is left.
  std::optional<double> probability{};
  /// Makes it a security scenario, at no cost: in each period, the units must reach it in so many minutes.
  std::optional<double> minutes{};
  std::vector<double> demand{};                            ///< Empty means the case's.
  std::map<std::string, std::vector<double>> available{};  ///< MW by period, for the renewables that differ.
};

/// Reserve on top of Load::reserve.
struct ReserveRule {
  double per_demand = 0;
  double per_wind = 0;  ///< Per MW installed.
  double price =
      0;  ///< Per MW and hour of all spare capacity that is on. Only expand counts it, after committing.
  /// Where the whole fleet cannot hold the reserve, it must hold what it can.
  bool allow_shortfall = false;
};

/// What may be built, a unit at a time.
struct Technology {
  Unit unit{};
  std::optional<std::size_t> max_units{};
};

/// The periods `first` to `last`, counted from 1, stand for `weight` like them.
struct Sample {
  std::size_t first = 1;
  std::size_t last = 1;
  double weight = 1;
};

/// What the user said, as plain data.
struct Case {
  std::vector<Unit> units{};
  Load load{};
  std::map<std::string, Load> company_loads{};
  Commitment status{};  ///< The commitment that dispatch keeps; empty means all on.
  std::vector<Cap> caps{};
  std::vector<Line> lines{};
  /// MW per period, summing to the demand. Losses are drawn at the buses in the same proportions.
  std::map<std::string, std::vector<double>> bus_loads{};
  std::optional<LossMatrix> loss_matrix{};
  std::array<double, 4> demand_losses{};  ///< Losses = the sum of demand_losses[k] * demand^k.
  std::optional<ReserveRule> reserve_rule{};
  std::map<std::string, WindSite> wind_sites{};
  std::vector<Technology> candidates{};
  std::vector<Sample> samples{};  ///< Empty means all periods as one, with a weight of 1.
  std::map<std::string, Area> areas{};
  std::vector<PenaltyTier> penalty_tiers{};  ///< In rising order from level 0; empty means the base price.
  Services services{};
  std::vector<Scenario> scenarios{};
  std::optional<Air> air{};
  std::string minimize = "cost";  ///< Unless a study is told otherwise.
  double period_hours = 1;
  std::string note{};                   ///< Where the data came from; every report repeats it.
  std::vector<std::string> warnings{};  ///< What was read but not used, or looks unintended.
  std::vector<Link> links{};
  std::vector<Interface> interfaces{};
  std::vector<std::string> listed_buses{};  ///< Buses that exist even if no line or link reaches them.
  std::vector<ReserveProduct> reserve_products{};
  ShortfallPrices shortfall_prices{};
  std::vector<Contingency> contingencies{};

  [[nodiscard]] std::size_t periods() const { return load.demand.size(); }
  /// Without one, all buses are the same.
  [[nodiscard]] bool has_network() const { return !lines.empty() || !links.empty() || !listed_buses.empty(); }
};

/// The pollutants that any unit emits, in alphabetical order.
[[nodiscard]] std::vector<std::string> pollutants(const Case& system);

/// The companies that own any unit, in the order of their first unit.
[[nodiscard]] std::vector<std::string> companies(const Case& system);

/// The ends of the lines, in the order of their first line, then those of the links, then those listed.
[[nodiscard]] std::vector<std::string> buses(const Case& system);

/// The case's own caps, then those of its areas: one for each area, pollutant and period.
[[nodiscard]] std::vector<Cap> all_caps(const Case& system);

/// A line's name, or else its ends: "3-4".
[[nodiscard]] std::string describe(const Line& line);

/// A cap in words: "nox of SPA1+SPA2 in periods 7-22".
[[nodiscard]] std::string describe(const Cap& cap);

/// N-1: makes a contingency of each line that is not yet one by itself. A warning names the lines that are
/// left out because their loss would split the network.
void add_line_contingencies(Case& system);

void set_availability(Unit& unit, const WindSite& site);

/// Draws new output for each site with a climate, and for its units. Throws Error if there is no such site.
void draw_wind(Case& system, std::uint64_t seed);

/// Throws Error unless the case is well formed. Every study calls this first.
void validate(const Case& system);

}  // namespace ecodispatch
