#include <algorithm>
#include <cmath>

#include "milp/group_columns.hpp"

namespace ecodispatch {

// Each stair has a choice and a share of the amount, which is the convex hull that eq. 16's big M is not.
Expression add_staircase(LinearProgram& program, Label label, const Expression& amount, double most,
                         std::span<const Stair> stairs) {
  if (!(most > 0)) return {};
  stairs = stairs_up_to(stairs, most);
  const double unit = std::ldexp(1.0, std::ilogb(most) - 9);
  const bool chooses = stairs[0].intercept != 0 ||
                       std::ranges::adjacent_find(stairs, std::not_fn(join_convexly)) != stairs.end();
  Expression cost;
  Expression choices;

  Expression left;
  add_to(left, amount, 1 / unit);
  for (std::size_t k = 0; k < stairs.size(); ++k) {
    const double from = stairs[k].from / unit;
    const double to = (k + 1 < stairs.size() ? stairs[k + 1].from : most) / unit;
    const Column part = program.add_column(label, 0, chooses ? to : to - from);
    left.push_back({part, -1});
    cost.push_back({part, stairs[k].slope * unit});
    if (!chooses) continue;
    const Column chosen = program.add_column(label, 0, 1, 0, true);
    program.add_row(label, -unlimited, {{part, 1}, {chosen, -to}}, 0);
    if (from > 0) program.add_row(label, 0, {{part, 1}, {chosen, -from}}, unlimited);
    choices.push_back({chosen, 1});

    cost.push_back({chosen, stairs[k].intercept});
  }
  program.add_row(label, -unlimited, left, 0);
  if (chooses) program.add_row(label, 1, choices, 1);
  return cost;
}

}  // namespace ecodispatch
