#pragma once

#include <string>
#include <vector>

#include "ecodispatch/model/verdict.hpp"

namespace ecodispatch {

[[nodiscard]] std::string headline_of(const Verdict& verdict);
/// Sentences on the claims that rounding explains, and on those that no schedule can have.
[[nodiscard]] std::vector<std::string> remarks_on_claims(const Verdict& verdict);

}  // namespace ecodispatch
