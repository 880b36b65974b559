#pragma once

#include <string>

#include "ecodispatch/model/verdict.hpp"

namespace ecodispatch {

[[nodiscard]] std::string headline_of(const Verdict& verdict);

}  // namespace ecodispatch
