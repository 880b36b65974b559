#pragma once

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// Makes an island of each bus with a unit or a load that no line or link reaches. It is for formats that
/// declare their buses, where such a one is no slip of the pen.
void list_unreached_buses(Case& system);

}  // namespace ecodispatch
