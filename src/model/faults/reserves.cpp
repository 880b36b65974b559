// The faults of reserve products and of the prices of shortfalls.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

bool is_column_of_demand(std::string_view name) {
  return name == "reserve" || name == "regulation_up" || name == "regulation_down" ||
         name == "operating_reserve";
}

void validate_shortfall_prices(const Case& system) {
  const auto require_price = [](double price, const std::string& what) {
    if (!(price >= 0 && price < unlimited))
      throw Error({"shortfall_prices.csv", 0, "price"}, "that of " + what + " must be a number of 0 or more");
  };
  const ShortfallPrices& prices = system.shortfall_prices;
  require_price(prices.unserved.value_or(0), "unserved load");
  require_price(prices.overload.value_or(0), "an overload");
  for (const auto& [bus, price] : prices.unserved_at) {
    require_price(price, "bus " + bus);
    if (!system.bus_loads.contains(bus))
      throw Error({"shortfall_prices.csv", 0, "bus"}, fmt::format("loads.csv has no bus '{}'", bus));
  }
  for (const auto& [rule, price] : prices.reserves) {
    require_price(price, rule);
    if (!is_column_of_demand(rule))
      throw Error({"shortfall_prices.csv", 0, "rule"},
                  fmt::format("'{}' is not a reserve of demand.csv", rule));
  }
}

}  // namespace

std::optional<Fault> product_fault(const ReserveProduct& product, const Names& names, const Case& system) {
  if (product.name.empty()) return Fault{"name", "a product needs a name"};
  if (is_column_of_demand(product.name) || product.name == "period")
    return Fault{"name", fmt::format("'{}' is a column of demand.csv; choose another name", product.name)};
  if (auto fault = amounts_fault({{"minutes", product.minutes.value_or(0)},
                                  {"shortfall_price", product.shortfall_price.value_or(0)},
                                  {"hours", product.hours}}))
    return fault;
  for (const double amount : product.requirement) {
    if (auto fault = amounts_fault({{"requirement", amount}})) return fault;
  }
  for (const std::string& name : product.units) {
    if (!names.unit(name)) return Fault{"units", fmt::format("there is no unit '{}'", name)};
  }
  for (const std::string& area : product.areas) {
    if (std::ranges::find(system.units, area, &Unit::area) == system.units.end())
      return Fault{"areas", fmt::format("no unit is in the area '{}'", area)};
  }
  return std::nullopt;
}

void validate_reserves(const Case& system) {
  validate_shortfall_prices(system);
  if (system.reserve_products.empty()) return;
  if (system.reserve_products.size() > most::reserve_products)
    throw Error("the limit is 1,000 reserve products");
  const Names names(system);
  std::set<std::string_view> seen;
  for (const ReserveProduct& product : system.reserve_products) {
    require_no_fault("reserve product " + product.name, product_fault(product, names, system));
    if (!seen.insert(product.name).second)
      throw Error(fmt::format("two reserve products are named '{}'", product.name));
    if (product.requirement.size() != system.periods())
      throw Error(fmt::format("the requirement of {} must have {} periods", product.name, system.periods()));
  }
}

}  // namespace ecodispatch
