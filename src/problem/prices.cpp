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
  if (lines.size() > 0) all.congestion = Grid<double>(problem.periods(), lines[0].by_bus.size(), 0);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const double price = duals[problem.periods() + problem.rows.size() + k];
    for (std::size_t bus = 0; price != 0 && bus < all.congestion.units(); ++bus)
      all.congestion(lines[k].period, bus) += price * lines[k].by_bus[bus];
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
    if (const double* price = prices.of(emission_of(p)))
      slope -= price[t] * mode.emissions[p].slope(tangent_at);
  }
  if (!unit.holds_reserve) return slope - prices.of(Quantity::power)[t];
  if (power >= unit.pmax - unit.regulation_up) slope += prices.at(Quantity::regulation_up, t);
  if (power < unit.pmin + unit.regulation_down) slope -= prices.at(Quantity::regulation_down, t);
  return slope - prices.net[t];
}

std::vector<std::size_t> row_classes(const Problem& problem) {
  using Signature = std::vector<std::pair<std::size_t, double>>;
  std::vector<Signature> signatures(problem.units());
  for (std::size_t i = 0; i < problem.units() && problem.has_line_limits(); ++i)
    signatures[i].emplace_back(problem.network->unit_buses[i], 0);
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
      classes_.push_back({i, problem.network ? problem.network->unit_buses[i] : 0});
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
    own.series.resize(index_of(emission_of(problem.pollutants.size())));
    for (const Quantity always : {Quantity::power, Quantity::spinning})
      own.series[index_of(always)].resize(size);
    for (const Entry& entry : own.entries) own.series[index_of(entry.quantity)].resize(size);
    for (const Vector& series : own.series) own.pointers.push_back(series.empty() ? nullptr : series.data());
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
    const Vector& reserve = own.series[index_of(Quantity::spinning)];
    for (std::size_t t = 0; t < multipliers.energy.size(); ++t) {
      power[t] +=
          multipliers.energy[t] + (multipliers.congestion.empty() ? 0 : multipliers.congestion(t, own.bus));
      own.net[t] = power[t] - reserve[t];
    }
  }
}

}  // namespace ecodispatch
