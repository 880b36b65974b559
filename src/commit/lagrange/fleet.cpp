#include "commit/lagrange/fleet.hpp"

namespace ecodispatch {

Fleet::Fleet(const Problem& problem, double tolerance, int threads, const Deadline* deadline)
    : problem_(problem),
      tolerance_(tolerance),
      deadline_(deadline),
      ceiling_(problem.objective_range().high * (1 + 1e-6) + 1e-9),
      prices_(problem),
      no_price_(padded(problem.periods())),
      identical_(identical_units(problem)),
      identical_before_(problem.units(), SIZE_MAX),
      work_per_unit_(problem.periods() * (problem.has_choices() ? 40 : 2)),
      workers_(threads_for(SIZE_MAX, threads), Workspace{UnitSolver(problem.periods())}) {
  for (const Group& group : identical_) {
    for (std::size_t k = 1; k < group.size(); ++k) identical_before_[group[k]] = group[k - 1];
  }
  models_.reserve(problem.units());
  // All units answer to a balance's price and only one to that of its own row, which can so take longer
  // steps.
  const double own_row_scale = std::max(0.3 * std::sqrt(static_cast<double>(problem.units())), 1.0);
  std::vector<Quantity> counted;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const std::span<const double* const> priced = prices_.of(i).by_quantity;
    counted.clear();
    for (std::size_t k = index_of(Quantity::spinning) + 1; k < priced.size(); ++k) {
      if (priced[k] != nullptr) counted.push_back(static_cast<Quantity>(k));
    }
    models_.push_back(identical_before(i) < i
                          ? models_[identical_before(i)]
                          : model_of(problem.resources[i], problem.periods(), counted, tolerance));
    for (UnitModel::Tiers& tiers : models_.back().tiers)
      tiers.scale *= identical_before(i) < i ? 1 : own_row_scale;
  }
}

void Fleet::set_prices(const DualPrices& prices) {
  prices_.set(prices);
  tier_prices_ = prices.tiers;
  tree_rows_ = prices.tree_rows;
}

Subproblem Fleet::subproblem(std::size_t unit) const {
  Subproblem own{models_[unit], prices_.of(unit), {}, deadline_, tree_rows_, unit};
  if (!own.model.unit->holds_reserve())
    own.prices = {own.prices.of(Quantity::power), no_price_.data(), own.prices.by_quantity};
  if (!tier_prices_.empty()) own.tier_prices = tier_prices_[unit];
  return own;
}

}  // namespace ecodispatch
