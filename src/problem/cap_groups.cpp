#include "problem/cap_groups.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace ecodispatch {

std::vector<std::vector<std::size_t>> cap_groups(std::span<const CouplingRow> caps) {
  std::map<std::pair<const Members*, Quantity>, std::size_t> numbers;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t k = 0; k < caps.size(); ++k) {
    const Term& term = caps[k].terms[0];
    const auto [number, is_new] = numbers.try_emplace({term.members.get(), term.quantity}, groups.size());
    if (is_new) groups.emplace_back();
    groups[number->second].push_back(k);
  }
  for (std::vector<std::size_t>& group : groups)
    std::ranges::stable_sort(group, {}, [&](std::size_t k) { return caps[k].periods(); });
  return groups;
}

std::vector<double> capped_amounts(const Problem& problem, const Grid<double>& power) {
  const std::span<const CouplingRow> caps = problem.rows_of(RowKind::cap);
  std::vector<double> amounts(caps.size());
  std::vector<double> by_period(problem.periods());
  for (const std::vector<std::size_t>& group : cap_groups(caps)) {
    CouplingRow one_period{.kind = RowKind::cap, .terms = caps[group.front()].terms};
    std::size_t t = 0;
    for (const std::size_t k : group) {
      const Term& term = caps[k].terms[0];
      for (t = std::max(t, term.begin); t < term.end; ++t) {
        one_period.terms[0].begin = t;
        one_period.terms[0].end = t + 1;
        by_period[t] = problem.activity(one_period, power);
      }
      amounts[k] = std::accumulate(by_period.data() + term.begin, by_period.data() + term.end, 0.0);
    }
  }
  return amounts;
}

}  // namespace ecodispatch
