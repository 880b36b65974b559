#pragma once

#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// By period, the reserve that the case asks for with this much wind installed, before any shortfall is
/// allowed.
[[nodiscard]] std::vector<double> reserve_asked(const Case& system, double wind);
[[nodiscard]] double installed_wind(const Case& system);

/// What a schedule must hold: the same, but where a shortfall is allowed, no more than the whole fleet could.
[[nodiscard]] std::vector<double> reserve_required(const Case& system);

}  // namespace ecodispatch
