#include "problem/prices.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

namespace ecodispatch {

Multipliers multipliers_of(const Problem& problem, const StatedLines& lines, std::span<const double> duals) {
  const std::span<const double> of_rows = duals.subspan(problem.periods(), problem.rows.size());
  Multipliers all{{duals.data(), of_rows.data()}, {of_rows.begin(), of_rows.end()}};
  for (std::size_t r = 0; r < all.rows.size(); ++r) {  // A solver's tolerance can leave the wrong sign.
    const Interval bounds = problem.rows[r].bounds;
    if (bounds.low == -unlimited) all.rows[r] = std::min(all.rows[r], 0.0);
    if (bounds.high == unlimited) all.rows[r] = std::max(all.rows[r], 0.0);
  }
  if (lines.size() > 0) all.congestion = Grid<double>(problem.periods(), lines[0].by_place.size(), 0);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const double price = duals[problem.periods() + problem.rows.size() + k];
    for (std::size_t bus = 0; price != 0 && bus < all.congestion.units(); ++bus)
      all.congestion(lines[k].period, bus) += price * lines[k].by_place[bus];
  }
  return all;
}

double priced_slope(const Problem& problem, const UnitPrices& prices, std::size_t t, std::size_t i,
                    double power, double tangent_at) {
  const Resource& unit = problem.resources[i];
  const Mode& mode = problem.mode(t, i);
  double slope = mode.objective.slope(tangent_at);
  for (const Kink& kink : mode.kinks) slope += power >= kink.at ? kink.rise : 0;
  for (std::size_t p = 0; p < mode.emissions.size(); ++p) {
    if (const double* price = prices.of(emission_of(p))) {
      slope -= price[t] * mode.emissions[p].slope(tangent_at);
      for (const Kink& kink : mode.kinks) slope -= power >= kink.at ? price[t] * kink.rise_of(p) : 0;
    }
  }
  const auto add_held = [&](Quantity quantity, bool is_up) {
    const double price = prices.at(quantity, t);
    if (price != 0 && (power >= unit.bend_of(quantity, t)) == is_up) slope += is_up ? price : -price;
  };
  for (const Eligibility& held : unit.products) add_held(margin_of(held.product), held.is_up);
  if (!unit.holds_reserve()) return slope - prices.of(Quantity::power)[t];
  add_held(Quantity::regulation_up, true);
  add_held(Quantity::regulation_down, false);
  return slope - prices.net[t];
}

void add_bends(const Resource& unit, std::size_t t, std::vector<double>& outputs) {
  for (const Quantity direction : {Quantity::regulation_up, Quantity::regulation_down})
    outputs.push_back(unit.bend_of(direction, t));
  for (const Eligibility& held : unit.products) outputs.push_back(unit.bend_of(margin_of(held.product), t));
}

// Where the ramp leaves less spinning reserve than headroom, the dearest other product takes all the rest,
// as the prices of the margins have it. That may be more than it can hold, which keeps the bound valid.
void best_awards(const Resource& unit, const UnitPrices& prices, std::size_t t, double power, double spinning,
                 std::span<double> awards) {
  const std::vector<Eligibility>& products = unit.products;
  const auto price = [&](std::size_t k) { return prices.at(award_of(products[k].product), t); };
  const auto dearest = [&](std::size_t from, bool is_up, bool may_follow_ramp) {
    std::optional<std::size_t> best;
    for (std::size_t k = from; k < products.size(); ++k) {
      if (products[k].is_up == is_up && (may_follow_ramp || !products[k].follows_ramp) &&
          price(k) >= (best ? price(*best) : 0))
        best = k;
    }
    return best;
  };
  std::ranges::fill(awards, 0);
  const std::optional<std::size_t> up = dearest(0, true, true);
  const bool follows_ramp = up && products[*up].follows_ramp;
  double below = 0;
  for (std::size_t k = 0; k < products.size(); ++k) {
    if (k > 0 && products[k].is_up != products[k - 1].is_up) below = 0;
    const double margin = unit.held(margin_of(products[k].product), t, power);
    if (const auto best = dearest(k, products[k].is_up, true); best && !(follows_ramp && products[k].is_up))
      awards[*best] += margin - below;
    below = margin;
  }
  if (!follows_ramp) return;
  awards[*up] = spinning;
  if (const auto other = dearest(0, true, false)) awards[*other] = unit.range_in(t).high - power - spinning;
}

void add_price(RowPrices& prices, const CouplingRow& row, std::size_t periods, double multiplier) {
  if (multiplier == 0 || row.kind == RowKind::cap || row.kind == RowKind::tier) return;
  std::vector<double>& series = prices[{row.kind, row.item}];
  series.resize(row.period == CouplingRow::no_period ? 1 : periods);
  series[row.period == CouplingRow::no_period ? 0 : row.period] += multiplier;
}

std::vector<std::size_t> row_classes(const Problem& problem) {
  using Signature = std::vector<std::pair<std::size_t, double>>;
  std::vector<Signature> signatures(problem.units());
  const bool has_line_limits = problem.has_line_limits();
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    signatures[i].emplace_back(has_line_limits ? problem.network->places[i] : 0, unit.yield);
    for (const Eligibility& held : unit.products)
      signatures[i].emplace_back(SIZE_MAX - held.product, held.follows_ramp ? 1 : 0);
  }
  std::unordered_map<const Members*, std::size_t> seen;
  for (const CouplingRow& row : problem.rows) {
    for (const Term& term : row.terms) {
      if (!term.members || !seen.emplace(term.members.get(), seen.size()).second) continue;
      term.for_each_member(problem.units(), [&](std::size_t i, double weight) {
        signatures[i].emplace_back(seen.size(), weight);
      });
    }
  }
  std::map<Signature, std::size_t> known;
  std::vector<std::size_t> classes;
  classes.reserve(signatures.size());
  for (Signature& signature : signatures)
    classes.push_back(known.try_emplace(std::move(signature), known.size()).first->second);
  return classes;
}

ResourcePrices::ResourcePrices(const Problem& problem) : class_of_(row_classes(problem)) {
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (class_of_[i] == classes_.size())
      classes_.push_back({i, problem.network ? problem.network->places[i] : 0, problem.resources[i].yield,
                          problem.resources[i].products});
  }
  for (std::size_t r = 0; r < problem.rows.size(); ++r) {
    for (const Term& term : problem.rows[r].terms) {
      term.for_each_member(problem.units(), [&](std::size_t i, double weight) {
        Class& own = classes_[class_of_[i]];
        if (own.first == i) own.entries.push_back({r, term.quantity, term.begin, term.end, weight});
      });
    }
  }
  const std::size_t size = padded(problem.periods());
  for (Class& own : classes_) {
    own.net.resize(size);
    own.reserve.resize(size);
    std::size_t numbers = problem.pollutants.size();
    for (const Eligibility& held : own.products) numbers = std::max(numbers, held.product + 1);
    own.series.resize(index_of(emission_of(numbers)));
    for (const Eligibility& held : own.products) {
      for (const Quantity quantity : {award_of(held.product), margin_of(held.product)})
        own.series[index_of(quantity)].resize(size);
    }
    for (const Quantity always : {Quantity::power, Quantity::spinning})
      own.series[index_of(always)].resize(size);
    for (const Entry& entry : own.entries) own.series[index_of(entry.quantity)].resize(size);
    for (const Vector& series : own.series) own.pointers.push_back(series.empty() ? nullptr : series.data());
  }
}

// Products that follow the ramp are the slowest. What they pay beyond every other is earned by spinning
// reserve alone, and the rest by all the headroom.
void ResourcePrices::price_margins(Class& own, std::size_t t, bool is_up) {
  const auto price = [&](const Eligibility& held) { return own.series[index_of(award_of(held.product))][t]; };
  double following = 0;
  double timed = 0;
  for (const Eligibility& held : own.products) {
    double& best = held.follows_ramp ? following : timed;
    if (held.is_up == is_up) best = std::max(best, price(held));
  }
  own.reserve[t] += std::max(following - timed, 0.0);
  double slower = 0;
  for (auto held = own.products.rbegin(); held != own.products.rend(); ++held) {
    if (held->is_up != is_up) continue;
    const double best = std::max(slower, std::min(price(*held), timed));
    own.series[index_of(margin_of(held->product))][t] = best - slower;
    slower = best;
  }
}

void ResourcePrices::set(const Multipliers& multipliers) {
  for (Class& own : classes_) {
    for (Vector& series : own.series) std::ranges::fill(series, 0);
    for (const Entry& entry : own.entries) {
      const double price = entry.weight * multipliers.rows[entry.row];
      Vector& series = own.series[index_of(entry.quantity)];
      for (std::size_t t = entry.begin; price != 0 && t < entry.end; ++t) series[t] += price;
    }
    Vector& power = own.series[index_of(Quantity::power)];
    std::ranges::copy(own.series[index_of(Quantity::spinning)], own.reserve.begin());
    for (std::size_t t = 0; !own.products.empty() && t < multipliers.energy.size(); ++t) {
      for (const bool is_up : {true, false}) price_margins(own, t, is_up);
    }
    for (std::size_t t = 0; t < multipliers.energy.size(); ++t) {
      power[t] += own.yield * multipliers.energy[t] +
                  (multipliers.congestion.empty() ? 0 : multipliers.congestion(t, own.place));
      own.net[t] = power[t] - own.reserve[t];
    }
  }
}

}  // namespace ecodispatch
