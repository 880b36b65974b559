#pragma once

#include <array>
#include <optional>
#include <string>

#include "ecodispatch/model/unit.hpp"

// The columns of units.csv that are one member of a Unit each, for its reader and its writer.
namespace ecodispatch {

template <typename Value>
struct UnitField {
  const char* column;
  Value Unit::*member;
};

inline constexpr std::array<UnitField<std::string>, 5> text_fields = {{{"name", &Unit::name},
                                                                       {"bus", &Unit::bus},
                                                                       {"plant", &Unit::plant},
                                                                       {"area", &Unit::area},
                                                                       {"wind_site", &Unit::wind_site}}};

inline constexpr std::array<UnitField<double>, 28> number_fields = {
    {{"pmin", &Unit::pmin},
     {"pmax", &Unit::pmax},
     {"fuel_price", &Unit::fuel_price},
     {"penalty_factor", &Unit::penalty_factor},
     {"min_up", &Unit::min_up},
     {"min_down", &Unit::min_down},
     {"ramp_up", &Unit::ramp_up},
     {"ramp_down", &Unit::ramp_down},
     {"start_limit", &Unit::start_limit},
     {"stop_limit", &Unit::stop_limit},
     {"start_cost", &Unit::start_cost},
     {"stop_cost", &Unit::stop_cost},
     {"capital_per_mw", &Unit::capital_per_mw},
     {"cold_after", &Unit::cold_after},
     {"cooling_hours", &Unit::cooling_hours},
     {"initial_hours", &Unit::initial_hours},
     {"economic_level", &Unit::economic_level},
     {"charge_efficiency", &Unit::charge_efficiency},
     {"discharge_efficiency", &Unit::discharge_efficiency},
     {"initial_energy", &Unit::initial_energy},
     {"quick_start", &Unit::quick_start},
     {"start_fuel", &Unit::start_fuel},
     {"min_energy", &Unit::min_energy},
     {"self_discharge", &Unit::self_discharge},
     {"charge_cost", &Unit::charge_cost},
     {"discharge_cost", &Unit::discharge_cost},
     {"spill_cost", &Unit::spill_cost},
     {"holding_cost", &Unit::holding_cost}}};

inline constexpr std::array<UnitField<std::optional<double>>, 9> optional_fields = {
    {{"stop_reserve_limit", &Unit::stop_reserve_limit},
     {"cold_start_cost", &Unit::cold_start_cost},
     {"cold_start_fuel", &Unit::cold_start_fuel},
     {"banking_fuel", &Unit::banking_fuel},
     {"initial_power", &Unit::initial_power},
     {"storage_energy", &Unit::storage_energy},
     {"final_energy", &Unit::final_energy},
     {"regulation_limit", &Unit::regulation_limit},
     {"period_1_start_limit", &Unit::period_1_start_limit}}};

inline constexpr std::array<UnitField<bool>, 3> flag_fields = {
    {{"must_run", &Unit::must_run}, {"cyclic", &Unit::cyclic}, {"simultaneous", &Unit::simultaneous}}};

/// The columns emit_X_... end in these.
inline constexpr std::array<std::string_view, 9> emission_suffixes = {
    "_0", "_1", "_2", "_3", "_exp_scale", "_exp_rate", "_per_fuel", "_standard", "_per_start_fuel"};

/// The member of an Emission, const or not, that suffix `k` names.
[[nodiscard]] auto& emission_field(auto& emission, std::size_t k) {
  if (k < 4) return emission.curve.polynomial.at(k);
  if (k == 4) return emission.curve.exp_scale;
  if (k == 5) return emission.curve.exp_rate;
  return k == 6 ? emission.per_fuel : k == 7 ? emission.standard : emission.per_start_fuel;
}

}  // namespace ecodispatch
