// Up to version 0.2 an instance has one spinning reserve, which every unit holds unless it says otherwise.
// Later ones have named reserves, and each unit lists those that it may hold.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/text/words.hpp"
#include "io/ucjl/reading.hpp"
#include "model/limits.hpp"

namespace ecodispatch::ucjl {
namespace {

/// Empty if nothing is required.
std::vector<double> requirement_of(const JsonPlace& place, Reading& reading) {
  const Series amount = reading.series(place);
  if (std::ranges::min(amount.values) < 0) place.fail("must be 0 or more");
  return std::ranges::max(amount.values) > 0 ? reading.spelled_out(amount, place) : std::vector<double>();
}

/// A penalty below 0 makes the requirement hard.
std::optional<double> shortfall_price(const JsonPlace& record, std::string_view key, const Reading& reading) {
  const double penalty = reading.constant(record, key, -1);
  return penalty < 0 ? std::nullopt : std::optional(reading.per_hour(penalty));
}

bool is_thermal_record(const JsonPlace& generator) {
  return !generator.has("Type") || lower_case(generator["Type"].text()) == "thermal";
}

/// Under the name that later versions give it.
ReserveProduct unnamed_reserve(const JsonPlace& top, const JsonPlace& amount, Reading& reading) {
  ReserveProduct product{.name = "r1", .requirement = requirement_of(amount, reading)};
  product.shortfall_price = shortfall_price(top["Parameters"], "Reserve shortfall penalty ($/MW)", reading);
  for_each_in(top, "Generators", [&](const JsonPlace& generator) {
    if (is_thermal_record(generator) && reading.constant(generator, "Provides spinning reserves?", 1) != 0)
      product.units.emplace_back(generator.key());
  });
  return product;
}

ReserveProduct named_reserve(const JsonPlace& record, Reading& reading) {
  reading.warn_of_other_keys(record, {"Type", "Amount (MW)", "Shortfall penalty ($/MW)"});
  ReserveProduct product{.name = std::string(record.key()),
                         .requirement = requirement_of(record["Amount (MW)"], reading)};
  product.shortfall_price = shortfall_price(record, "Shortfall penalty ($/MW)", reading);
  const std::string type = lower_case(record["Type"].text());
  if (type != "spinning" && !product.requirement.empty())
    refuse(record["Type"], fmt::format("a reserve of the type {}", type));
  if (record.has("Parent")) refuse(record["Parent"], "a reserve that counts toward another");
  return product;
}

void read_eligibility(const JsonPlace& top, std::vector<ReserveProduct>& products) {
  std::map<std::string_view, ReserveProduct*> by_name;
  for (ReserveProduct& product : products) by_name[product.name] = &product;
  for_each_in(top, "Generators", [&](const JsonPlace& generator) {
    if (!is_thermal_record(generator) || !generator.has("Reserve eligibility")) return;
    const JsonPlace names = generator["Reserve eligibility"];
    for (const JsonPlace& name : names.elements()) {
      const auto found = by_name.find(name.text());
      if (found == by_name.end()) name.fail(fmt::format("there is no reserve '{}'", name.text()));
      std::vector<std::string>& units = found->second->units;
      if (units.empty() || units.back() != generator.key()) units.emplace_back(generator.key());
    }
  });
}

}  // namespace

void read_reserves(const JsonPlace& top, Reading& reading) {
  std::vector<ReserveProduct> products;
  for_each_in(top, "Reserves", [&](const JsonPlace& entry) {
    if (entry.is_null()) return;
    if (products.size() == most::reserve_products) entry.fail("the limit is 1,000 reserves");
    if (entry.is_object()) {
      products.push_back(named_reserve(entry, reading));
    } else if (entry.key() == "Spinning (MW)") {
      products.push_back(unnamed_reserve(top, entry, reading));
    } else if (!requirement_of(entry, reading).empty()) {
      refuse(entry, "a reserve other than the spinning one");
    }
  });
  if (products.empty()) return;
  const JsonPlace section = top["Reserves"];
  if (!section.has("Spinning (MW)")) read_eligibility(top, products);
  std::erase_if(products, [](const ReserveProduct& product) { return product.requirement.empty(); });
  for (const ReserveProduct& product : products) {
    if (product.units.empty())
      section.fail(fmt::format("no generator may hold the reserve {}", product.name));
  }

  // One reserve that all may hold competes with nothing, and needs no awards.
  Case& system = reading.system();
  const auto thermal = static_cast<std::size_t>(std::ranges::count_if(system.units, &Unit::is_thermal));
  if (products.size() == 1 && products[0].units.size() == thermal) {
    system.load.reserve = std::move(products[0].requirement);
    if (const auto price = products[0].shortfall_price) system.shortfall_prices.reserves["reserve"] = *price;
  } else {
    system.reserve_products = std::move(products);
  }
}

}  // namespace ecodispatch::ucjl
