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

void validate_search(const CommitOptions& options) {
  if (!(options.gap >= 0 && options.gap < 1))
    throw Error("the gap is a fraction from 0 to below 1, such as 0.001");
  if (!(options.time_limit >= 0)) throw Error("the time limit must be 0 seconds or more");
}

std::vector<std::string> warnings_for(const Case& system, TablesUsed used) {
  std::vector<std::string> warnings = system.warnings;
  if (!used.status && !system.status.empty())
    warnings.emplace_back("status.csv is not used: only dispatch keeps to a given commitment");
  const bool prices_reserve = system.reserve_rule && system.reserve_rule->price > 0;
  if (!used.expansion && (!system.candidates.empty() || !system.samples.empty() || prices_reserve))
    warnings.emplace_back("candidates, samples and the price of reserve are not used: they are for expand");
  return warnings;
}

}  // namespace ecodispatch
