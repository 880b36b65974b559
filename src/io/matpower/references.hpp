#pragma once

#include <string>

#include "ecodispatch/model/ac_network.hpp"
#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// MATPOWER fixes the angle of every reference bus. For each after the first of its island, this adds an
/// interface that fixes the angle across a path of lines between the two. The case's lines are the network's
/// branches, in order. Throws Error.
void fix_reference_angles(const AcNetwork& network, const std::string& file, Case& system);

}  // namespace ecodispatch
