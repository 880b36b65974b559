// reserve_products.csv and shortfall_prices.csv.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/tables/tables.hpp"
#include "io/text/words.hpp"
#include "model/limits.hpp"

namespace ecodispatch {

void read_reserve_products(CsvReader& table, const Names& names, Case& system) {
  table.allow_only(
      {"name", "direction", "requirement", "minutes", "areas", "units", "shortfall_price", "hours"});
  require_demand(table, system);
  table.for_each_row([&] {
    if (system.reserve_products.size() == most::reserve_products ||
        system.reserve_products.size() * system.periods() > most::unit_periods)
      throw Error({table.where().file},
                  "the limit is 1,000 products, and 100 million for their product with the periods");
    const std::string direction = lower_case(optional_text(table, "direction"));
    if (!direction.empty() && direction != "up" && direction != "down")
      throw Error(table.where("direction"), "must be up or down");
    const std::string areas = optional_text(table, "areas");
    const std::string units = optional_text(table, "units");
    ReserveProduct product{
        .name = table.word("name"),
        .requirement = std::vector(system.periods(), table.number_or("requirement", 0)),
        .is_up = direction != "down",
        .minutes = table.optional_number(table.find("minutes")),
        .areas = split_names(areas, std::ranges::count(system.units, areas, &Unit::area) > 0),
        .units = split_names(units, names.unit(units).has_value()),
        .shortfall_price = table.optional_number(table.find("shortfall_price")),
        .hours = table.number_or("hours", 1)};
    require_sound(table, product_fault(product, names, system));
    if (std::ranges::count(system.reserve_products, product.name, &ReserveProduct::name) > 0)
      throw Error(table.where("name"), fmt::format("an earlier row is named '{}' too", product.name));
    system.reserve_products.push_back(std::move(product));
  });
}

void read_shortfall_prices(CsvReader& table, Case& system) {
  table.allow_only({"rule", "price", "bus"});
  const std::vector<std::string> rules = {"unserved",      "overload",        "reserve",
                                          "regulation_up", "regulation_down", "operating_reserve"};
  ShortfallPrices& prices = system.shortfall_prices;
  table.for_each_row([&] {
    const std::string rule = lower_case(table.word("rule"));
    const std::string bus = optional_text(table, "bus");
    const double price = table.number("price");
    if (std::ranges::count(rules, rule) == 0)
      throw Error(table.where("rule"), fmt::format("must be one of {}", fmt::join(rules, ", ")));
    require_sound(table, amounts_fault({{"price", price}}));
    if (!bus.empty() && rule != "unserved")
      throw Error(table.where("bus"), "only unserved load has a price by bus");
    if (!bus.empty() && !system.bus_loads.contains(bus))
      throw Error(table.where("bus"), fmt::format("loads.csv has no bus '{}'", bus));
    const bool is_new = !bus.empty()         ? prices.unserved_at.emplace(bus, price).second
                        : rule == "unserved" ? !std::exchange(prices.unserved, price)
                        : rule == "overload" ? !std::exchange(prices.overload, price)
                                             : prices.reserves.emplace(rule, price).second;
    if (!is_new) throw Error(table.where("rule"), "an earlier row gives this price too");
  });
}

}  // namespace ecodispatch
