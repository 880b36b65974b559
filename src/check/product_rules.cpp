// The awards of reserve products: what each unit can hold, and what each product needs.
#include <algorithm>
#include <cmath>

#include "check/amounts.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

struct Awarded {
  const ReserveProduct* product;
  const std::vector<double>* amounts;
  bool is_eligible;
};

bool may_hold(const Unit& unit, const ReserveProduct& product) {
  if (!product.areas.empty() && std::ranges::count(product.areas, unit.area) == 0) return false;
  return product.units.empty() ? unit.availability.empty() : std::ranges::count(product.units, unit.name) > 0;
}

/// The awards of one unit in one direction.
class AwardCheck {
 public:
  AwardCheck(const Case& system, const Schedule& schedule, std::size_t index, bool is_up)
      : system_(system), schedule_(schedule), index_(index), unit_(system.units[index]), is_up_(is_up) {
    for (const ReserveProduct& product : system.reserve_products) {
      const auto awards = schedule.actions.awards.find(product.name);
      if (product.is_up == is_up && awards != schedule.actions.awards.end() &&
          awards->second.contains(unit_.name))
        awards_.push_back({&product, &awards->second.at(unit_.name), may_hold(unit_, product)});
    }
  }

  void check_capacity(std::size_t t, double tolerance, Violations& found) const;
  void check_energy(std::size_t t, double stored, double tolerance, Violations& found) const;

 private:
  /// Infinite for a product that follows the ramp from the period before.
  [[nodiscard]] double hours_to_respond(const ReserveProduct& product) const {
    return product.minutes ? *product.minutes / 60 : is_up_ ? unlimited : system_.period_hours;
  }
  template <typename Counts>
  [[nodiscard]] double sum_in(std::size_t t, Counts counts) const {
    double sum = 0;
    for (const Awarded& award : awards_) sum += counts(*award.product) * (*award.amounts)[t];
    return sum;
  }

  const Case& system_;
  const Schedule& schedule_;
  std::size_t index_;
  const Unit& unit_;
  bool is_up_;
  std::vector<Awarded> awards_;
};

void AwardCheck::check_capacity(std::size_t t, double tolerance, Violations& found) const {
  if (awards_.empty()) return;
  Violation worst{"award", unit_.name, t + 1, tolerance};
  const auto at_most = [&](double held, double most) {
    most = std::max(most, 0.0);
    if (!(held - most <= worst.amount)) std::tie(worst.amount, worst.limit) = std::pair(held - most, most);
  };
  const double power = schedule_.power(t, index_);
  const double margin = is_up_ ? unit_.range_in(t).max - power : power - unit_.range_in(t).min;
  at_most(sum_in(t, [](const ReserveProduct& /*product*/) { return 1; }),
          schedule_.on(t, index_) != 0 ? margin : 0);
  for (const auto& [product, amounts, is_eligible] : awards_) {
    at_most(is_eligible ? -(*amounts)[t] : std::abs((*amounts)[t]), 0);
    const double hours = hours_to_respond(*product);
    const double ramp = is_up_ ? unit_.ramp_up : unit_.ramp_down;
    if (hours < unlimited && ramp < unlimited)
      at_most(
          sum_in(t, [&](const ReserveProduct& other) { return hours_to_respond(other) <= hours ? 1 : 0; }),
          ramp * hours);
  }
  if (is_up_ && unit_.is_thermal()) {
    at_most(sum_in(t, [](const ReserveProduct& product) { return product.minutes ? 0 : 1; }),
            most_output(system_, schedule_, t, index_, Deliverable::ramped) - power);
  }
  if (worst.amount != tolerance) found.push_back(std::move(worst));
}

void AwardCheck::check_energy(std::size_t t, double stored, double tolerance, Violations& found) const {
  const double needed = sum_in(t, [](const ReserveProduct& product) { return product.hours; });
  const double most =
      is_up_
          ? (stored - in_period(unit_.series.min_energy, t, unit_.min_energy)) * unit_.discharge_efficiency
          : (in_period(unit_.series.max_energy, t, *unit_.storage_energy) - stored) / unit_.charge_efficiency;
  const double slack = tolerance * (1 + static_cast<double>(t + 1) * system_.period_hours);
  if (needed > std::max(most, 0.0) + slack)
    found.push_back({"award_energy", unit_.name, t + 1, needed - most, most});
}

void check_requirement(const Case& system, const ReserveProduct& product, const NamedSeries& awards,
                       const Tolerances& tolerances, Violations& found, Audit& audit) {
  ReserveResult& result = audit.reserves.emplace_back(
      ReserveResult{product.name, product.requirement, std::vector<double>(system.periods())});
  for (std::size_t t = 0; t < system.periods(); ++t) {
    double missing = product.requirement[t];
    for (const auto& entry : awards) missing -= entry.second[t];
    if (product.shortfall_price) {
      result.missing[t] = std::max(missing, 0.0);
      audit.shortfall_cost += *product.shortfall_price * result.missing[t] * system.period_hours;
    } else if (!(missing <= tolerances.power + tolerances.relative * std::abs(system.load.demand[t]))) {
      found.push_back({"reserve_product", product.name, t + 1, missing, product.requirement[t]});
    }
  }
  clear_if_negligible(result.missing, tolerances.power);
}

}  // namespace

void check_products(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                    Violations& found, Audit& audit) {
  const auto& awards = schedule.actions.awards;
  const NamedSeries none;
  for (const ReserveProduct& product : system.reserve_products)
    check_requirement(system, product, awards.contains(product.name) ? awards.at(product.name) : none,
                      tolerances, found, audit);
  for (std::size_t i = 0; !awards.empty() && i < system.units.size(); ++i) {
    const auto stored = audit.stored.find(system.units[i].name);
    for (const bool is_up : {true, false}) {
      const AwardCheck held(system, schedule, i, is_up);
      for (std::size_t t = 0; t < system.periods(); ++t) {
        held.check_capacity(t, tolerances.power, found);
        if (stored != audit.stored.end()) held.check_energy(t, stored->second[t], tolerances.power, found);
      }
    }
  }
}

}  // namespace ecodispatch::checker
