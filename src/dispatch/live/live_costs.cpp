#include "dispatch/live/live_costs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

std::vector<double> listed_offer_prices(const Unit& unit) {
  const std::vector<OfferPoint>& points = unit.offer;
  if (points.size() < 2) return {unit.cost.polynomial[1]};
  std::vector<double> prices;
  for (std::size_t k = 1; k < points.size(); ++k)
    prices.push_back((points[k].cost - points[k - 1].cost) / (points[k].power - points[k - 1].power));
  return prices;
}

std::size_t offer_segment_above(const Unit& unit, double power) {
  std::size_t segment = 0;
  while (segment + 2 < unit.offer.size() && unit.offer[segment + 1].power <= power) ++segment;
  return segment;
}

}  // namespace

Problem with_offer_corners(Problem problem, const Case& system) {
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    Resource& unit = problem.resources[i];
    const std::vector<OfferPoint>& points = system.units[i].offer;
    for (std::size_t k = 1; unit.arcs.empty() && k + 1 < points.size(); ++k) {
      const double at = points[k].power;
      const auto next = std::ranges::lower_bound(unit.kinks, at, {}, &Kink::at);
      if (unit.pmin < at && at < unit.pmax && (next == unit.kinks.end() || next->at != at))
        unit.kinks.insert(next, Kink{at, 0});
    }
  }
  return problem;
}

LiveCosts::LiveCosts(Case& system, bool minimizes_cost, const Problem& problem, const LiveCurves& curves,
                     const Pieces& pieces)
    : system_(system),
      curves_(curves),
      pieces_(pieces),
      hours_(minimizes_cost ? system.period_hours : 0),
      segments_(pieces.count()),
      base_(pieces.objective()),
      fuel_(pieces.size()) {
  std::size_t piece = system.units.size();
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    Listed& listed = listed_.emplace_back(Listed{unit.fuel_price, listed_offer_prices(unit)});
    listed.offered = listed.prices;
    running_costs_.push_back(Smooth::of(unit.cost));
    fuels_.push_back(Smooth::of(unit.fuel));
    fuel_.set(i, fuels_[i]);
    segments_[i] = offer_segment_above(unit, unit.pmin);
    for (const Kink& kink : problem.resources[i].kinks) {
      fuel_.set(piece, fuels_[i].from(kink.at));
      segments_[piece++] = offer_segment_above(unit, kink.at);
    }
  }
  change_ = fuel_;
  objective_ = widest();
}

CurveTable LiveCosts::widest() const {
  CurveTable table = base_;
  table.add(fuel_, 1);
  return table;
}

void LiveCosts::require_convex_cost(std::size_t unit) const {
  if (curves_.had_arcs(unit) || !system_.units[unit].cost_segments.empty()) {
    throw Error(fmt::format("the cost of {} cannot change in real time, since it is not one convex curve",
                            system_.units[unit].name));
  }
}

void LiveCosts::set_fuel_price(std::size_t unit, double price) {
  Unit& data = system_.units[unit];
  if (price == data.fuel_price) return;
  if (!(std::abs(price) <= most::magnitude))
    throw Error(fmt::format("the fuel price of {} must be from -1e15 to 1e15, not {}", data.name, price));
  const Smooth& fuel = fuels_[unit];
  if (fuel.c == std::array<double, 4>{} && fuel.exponentials.empty())
    throw Error(fmt::format("{} has no fuel curve for a price to act on", data.name));
  require_convex_cost(unit);
  const bool is_straight = fuel.c[2] == 0 && fuel.c[3] == 0 && fuel.exponentials.empty();
  const double least_curvature = running_costs_[unit].least_curvature(data.pmin, data.pmax) +
                                 price * fuel.least_curvature(data.pmin, data.pmax);
  if (!is_straight && price != listed_[unit].fuel_price && (price < 0 || least_curvature < 0))
    throw Error(fmt::format("at a fuel price of {} the cost of {} may not be convex", price, data.name));
  data.fuel_price = price;
  has_changed_ = true;
}

void LiveCosts::set_offer(std::size_t unit, std::span<const double> prices) {
  Unit& data = system_.units[unit];
  Listed& listed = listed_[unit];
  require_convex_cost(unit);
  if (prices.size() != listed.prices.size()) {
    throw Error(fmt::format("the offer of {} needs a price for each segment: {}, not {}", data.name,
                            listed.prices.size(), prices.size()));
  }
  if (!std::ranges::all_of(prices, [](double price) { return std::abs(price) <= most::magnitude; }) ||
      !std::ranges::is_sorted(prices))
    throw Error(fmt::format("the prices of {} must be from -1e15 to 1e15, and must not fall", data.name));
  std::ranges::copy(prices, listed.offered.begin());
  listed.is_offered = has_changed_ = true;
  std::vector<OfferPoint>& points = data.offer;
  if (points.size() < 2) data.cost.polynomial[1] = prices[0];
  for (std::size_t k = 1; k < points.size(); ++k)
    points[k].cost = points[k - 1].cost + prices[k - 1] * (points[k].power - points[k - 1].power);
}

std::span<const double> LiveCosts::offer(std::size_t unit) const {
  return listed_[unit].is_offered ? listed_[unit].offered : std::span<const double>();
}

const CurveTable& LiveCosts::objective() {
  has_changed_ = false;
  change_ = fuel_;
  objective_ = base_;
  for (std::size_t j = 0; j < pieces_.count(); ++j) {
    const Unit& unit = system_.units[pieces_.unit(j)];
    const Listed& listed = listed_[pieces_.unit(j)];
    const double weight = hours_ * unit.penalty_factor;
    change_.scale(j, weight * (unit.fuel_price - listed.fuel_price));
    const double dearer = weight * (listed.offered[segments_[j]] - listed.prices[segments_[j]]);
    // This sets the cubic alone, and leaves the piece's exponentials.
    objective_.set(j, {{base_.coefficient(0, j), base_.coefficient(1, j) + dearer, base_.coefficient(2, j),
                        base_.coefficient(3, j)}});
  }
  objective_.add(change_, 1);
  return objective_;
}

}  // namespace ecodispatch
