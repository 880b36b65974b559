// Geng et al. 2017, section IV.B: eq. 14 under the caps beside eq. 24.
#include <algorithm>

#include "ecodispatch/study/commit.hpp"
#include "study/conclude.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {

Comparison compare_with_economic(const Case& system, const CommitOptions& options) {
  Comparison comparison{commit(system, options)};
  Case indifferent = system;
  indifferent.caps.clear();
  indifferent.areas.clear();
  indifferent.air.reset();
  CommitOptions cheapest = options;
  cheapest.minimize = "cost";
  cheapest.prices.clear();
  cheapest.caps.clear();
  Result& economic = comparison.economic = commit(indifferent, cheapest);
  std::erase_if(economic.warnings, [&](const std::string& warning) {
    return std::ranges::count(comparison.environmental.warnings, warning) > 0;
  });
  if (!has_schedule(economic.status)) return comparison;

  const Case whole = with_caps(system, options.caps).value_or(system);
  Audit audit = check(whole, economic.schedule, {}, options.threads);
  comparison.caps_broken =
      static_cast<std::size_t>(std::ranges::count(audit.violations, "cap", &Violation::rule) +
                               std::ranges::count(audit.violations, "air", &Violation::rule));
  const Result priced = economic;
  adopt_totals(whole, std::move(audit), economic);
  std::tie(economic.lines, economic.links, economic.interfaces, economic.reserves, economic.contingencies) =
      std::tie(priced.lines, priced.links, priced.interfaces, priced.reserves, priced.contingencies);
  return comparison;
}

}  // namespace ecodispatch
