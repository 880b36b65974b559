#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// What is wrong with one record. A reader adds the file and row; validate() adds the record's name.
struct Fault {
  std::string column;
  std::string cause;
};

inline constexpr const char* unreached_bus =
    "this bus is an island: no line reaches it; if that is meant, list it in isolated_buses.csv";

/// The names that a case's other tables may refer to.
class Names {
 public:
  explicit Names(const Case& system);

  [[nodiscard]] std::optional<std::size_t> unit(std::string_view name) const;
  [[nodiscard]] std::optional<std::size_t> pollutant(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> units() const;
  [[nodiscard]] const std::vector<std::string>& pollutants() const { return pollutants_; }
  [[nodiscard]] std::string no_such_pollutant(std::string_view name) const;

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;  // NOLINT(readability-identifier-naming): looks up without a copy
  };

  std::unordered_map<std::string, std::size_t, Hash, std::equal_to<>> units_;
  std::vector<std::string> pollutants_;
};

[[nodiscard]] std::optional<Fault> unit_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> offer_fault(const Unit& unit);
/// Of its piecewise fuel and emission curves.
[[nodiscard]] std::optional<Fault> points_fault(const Unit& unit);
/// Of the values that its series have in period `t`.
[[nodiscard]] std::optional<Fault> series_fault(const Unit& unit, std::size_t t);
/// Throws Error for a fault in any unit's series.
void validate_series(const Case& system);
[[nodiscard]] std::optional<Fault> link_fault(const Link& link);
[[nodiscard]] std::optional<Fault> interface_fault(const Interface& interface);
[[nodiscard]] std::optional<Fault> product_fault(const ReserveProduct& product, const Names& names,
                                                 const Case& system);
/// Throws Error for a fault in the reserve products or the prices of shortfalls.
void validate_reserves(const Case& system);
[[nodiscard]] std::optional<Fault> owners_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> tiers_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> renewable_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> line_fault(const Line& line);
[[nodiscard]] std::optional<Fault> climate_fault(const WindClimate& climate);
[[nodiscard]] std::optional<Fault> wind_unit_fault(const Unit& unit, const Case& system);
[[nodiscard]] std::optional<Fault> candidate_fault(const Technology& candidate, const Case& system);
[[nodiscard]] std::optional<Fault> sample_fault(const Sample& sample, std::size_t last_before,
                                                std::size_t periods);
[[nodiscard]] std::optional<Fault> reserve_rule_fault(const ReserveRule& rule, const Case& system);
/// Throws Error for a fault in the wind sites, candidates, samples or reserve rule.
void validate_planning(const Case& system);

[[nodiscard]] std::optional<Fault> storage_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> devices_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> trajectories_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> cycling_fault(const Unit& unit);
[[nodiscard]] std::optional<Fault> dynamic_fault(const DynamicEmission& model, double period_hours);
[[nodiscard]] std::optional<Fault> area_fault(const std::string& name, const Area& area, const Case& system);
[[nodiscard]] std::optional<Fault> penalty_tiers_fault(const Case& system);
/// Throws Error for a fault in the areas or their tiers.
void validate_emitting(const Case& system);
void validate_cycling(const Case& system);
void validate_storage(const Case& system);

[[nodiscard]] std::optional<Fault> scenario_fault(const Scenario& scenario);
/// Throws Error for a fault in the scenarios or the services.
void validate_security(const Case& system);

[[nodiscard]] std::optional<Fault> stack_fault(const Stack& stack);
[[nodiscard]] std::optional<Fault> weather_fault(const Weather& weather);
[[nodiscard]] std::optional<Fault> dispersion_fault(const Dispersion& dispersion);
[[nodiscard]] std::optional<Fault> region_fault(const Region& region);
void validate_air(const Case& system);

/// Names a table of docs/emissions.md, docs/cycling.md, docs/scenarios.md or docs/air.md, if the case has
/// one.
[[nodiscard]] std::optional<std::string> first_table_of_papers(const Case& system);
/// The same, or a rule that only `commit`, `dispatch` and their like can model.
[[nodiscard]] std::optional<std::string> first_detailed_table(const Case& system);
/// Throws Error if there is one: `study` cannot model it.
void refuse_detailed_tables(const Case& system, std::string_view study);

/// Throws a fault as an Error that begins with `what`.
void require_no_fault(const std::string& what, const std::optional<Fault>& fault);
/// The first of these columns whose value is not a finite number of 0 or more.
[[nodiscard]] std::optional<Fault> amounts_fault(
    std::initializer_list<std::pair<const char*, double>> amounts);
[[nodiscard]] bool is_zero(const Curve& curve);
/// Whether the unit's own curves give any of this pollutant.
[[nodiscard]] bool emits(const Unit& unit, const std::string& pollutant);
/// Throws Error unless a schedule of this size fits the case.
void require_shape(const Case& system, std::size_t periods, std::size_t units);
/// Throws Error for a fault in the lines, links, interfaces or buses.
void validate_network(const Case& system);
/// With `periods` 0 the cap's window is not compared with the horizon.
[[nodiscard]] std::optional<Fault> cap_fault(const Cap& cap, const Names& names, std::size_t periods);

}  // namespace ecodispatch
