#include "study/prepare.hpp"

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {

std::optional<Case> with_caps(const Case& system, const std::vector<Cap>& caps) {
  if (caps.empty()) return std::nullopt;
  Case capped = system;
  capped.caps.insert(capped.caps.end(), caps.begin(), caps.end());
  return capped;
}

void validate_study(const Case& system, int threads) {
  validate(system);
  if (system.periods() == 0)
    throw Error("the case has no demand: add demand.csv, or give one period with --demand");
  if (threads < 0) throw Error("the number of threads must be 0 or more");
}

std::vector<std::string> warnings_with_open_commitment(const Case& system) {
  std::vector<std::string> warnings = system.warnings;
  if (!system.status.empty())
    warnings.emplace_back("status.csv is not used: only dispatch keeps to a given commitment");
  return warnings;
}

}  // namespace ecodispatch
