#include "commit/lagrange/tree/branching.hpp"

#include <algorithm>
#include <cmath>

#include "commit/lagrange/patterns.hpp"
#include "commit/lagrange/tree/mixed_plans.hpp"

namespace ecodispatch {
namespace {

constexpr double least_fraction = 0.01;
constexpr double least_doubt = 1e-6;
constexpr double row_scale = 2;  // Few units answer to such a row, so its price can take longer steps.
constexpr double prior_weight = 0.5;
constexpr double optimism = 1.5;
constexpr double own_pool_discount = 0.3;  // A near twin is likely to take its place.

/// Adds the fractional counts of one class, from its sums by period.
void add_fractions(std::size_t unit_class, bool is_of_pool, double size, std::span<const MixedPeriod> sums,
                   std::size_t day, std::vector<Fraction>& found) {
  const auto offer = [&](bool of_starts, std::size_t begin, std::size_t end, double value) {
    if (std::abs(value - std::round(value)) > least_fraction)
      found.push_back({{unit_class, of_starts, begin, end}, value, size, is_of_pool});
  };
  // The periods of a stretch with one count are nearly the same choice.
  for (std::size_t begin = 0, t = 1; t <= sums.size(); ++t) {
    if (t < sums.size() && std::abs(sums[t].on - sums[begin].on) < least_fraction) continue;
    const std::size_t middle = (begin + t - 1) / 2;
    offer(false, middle, middle + 1, sums[middle].on);
    begin = t;
  }
  const auto offer_starts = [&](std::size_t begin, std::size_t end) {
    double starts = 0;
    for (std::size_t t = begin; t < end; ++t) starts += sums[t].starts;
    offer(true, begin, end, starts);
  };
  offer_starts(0, sums.size());
  for (const std::size_t length : {day, (day + 1) / 2}) {
    for (std::size_t begin = 0; length < sums.size() && begin < sums.size(); begin += length)
      offer_starts(begin, std::min(begin + length, sums.size()));
  }
}

/// The number of options of one of a unit's choices.
std::size_t options_of(const UnitModel& model, Aspect aspect, std::size_t place) {
  if (aspect == &Decisions::modes) return model.modes();
  if (aspect == &Decisions::steps)
    return std::ranges::max(model.changes, {}, &Cycling::Piece::step).step + 1U;
  return std::ranges::find(model.tiers, place, &UnitModel::Tiers::pollutant)->stairs.size();
}

struct Doubt {
  double size = 0;
  std::size_t pool = 0;
  Aspect aspect = nullptr;
  std::size_t place = 0;
  double mean = 0;  ///< Of the choices, times the pool's count.
};

Decisions with_choice(const Pool& pool, Decisions fixed, Aspect aspect, std::size_t place,
                      std::size_t choice) {
  (fixed.*aspect).resize((pool.columns.front().decisions().*aspect).size(), unfixed);
  (fixed.*aspect)[place] = static_cast<Choice>(choice);
  return fixed;
}

void weigh_doubts(const Pool& pool, std::size_t index, Aspect aspect, double size, double least,
                  Doubt& most) {
  const Patterns patterns(pool, aspect);
  for (std::size_t place = 0; patterns.all().size() > 1 && place < patterns.all()[0].choices->size();
       ++place) {
    const std::vector<Choice>& fixed = pool.fixed.*aspect;
    if (!fixed.empty() && fixed[place] != unfixed) continue;
    std::map<Choice, double> weights;
    double mean = 0;
    for (const Patterns::Pattern& pattern : patterns.all()) {
      weights[(*pattern.choices)[place]] += pattern.weight;
      mean += pattern.weight * (*pattern.choices)[place];
    }
    double mix = 0;
    double fraction = 0;
    for (const auto& [choice, weight] : weights) {
      mix = std::max(mix, std::min(weight, pool.count() - weight));
      fraction = std::max(fraction, std::abs(weight - std::round(weight)));
    }
    // Whole numbers of units on each option may still hide a mix of patterns.
    const double doubt = std::max(fraction, patterns.left() > 0 ? least_fraction * std::min(mix, 1.0) : 0);
    if (doubt > least && doubt * size > most.size) most = {doubt * size, index, aspect, place, mean};
  }
}

/// At the period in which a storage unit's plans go both ways the most.
std::vector<Refixing> split_by_direction(const Bundle& node) {
  Doubt most{.size = least_doubt};
  for (std::size_t k = 0; k < node.pools().size(); ++k) {
    const Pool& pool = node.pools()[k];
    for (std::size_t t = 0; t < pool.columns.front().decisions().directions.size(); ++t) {
      std::array<double, 3> weights{};
      for (const PlanColumn& column : pool.columns) {
        if (const Choice direction = column.decisions().directions[t]; direction != unfixed)
          weights.at(direction) += column.weight;
      }
      const double doubt =
          weights[both_directions] + std::min(weights[only_charging], weights[only_discharging]);
      if (doubt > most.size) most = {doubt, k, &Decisions::directions, t};
    }
  }
  std::vector<Refixing> options;
  for (const Choice direction : {only_discharging, only_charging}) {
    if (most.aspect != nullptr)
      options.push_back({most.pool, 1,
                         with_choice(node.pools()[most.pool], node.pools()[most.pool].fixed, most.aspect,
                                     most.place, direction)});
  }
  return options;
}

}  // namespace

std::vector<Fraction> fractional_counts(const Bundle& node, const Fleet& fleet,
                                        std::span<const UnitClass> classes) {
  const Problem& problem = fleet.problem();
  const Grid<MixedPeriod> mixed = mixed_plans(node, fleet);
  const auto day = static_cast<std::size_t>(std::ceil(24 / problem.period_hours));
  std::vector<Fraction> found;
  std::vector<MixedPeriod> sums;
  for (std::size_t c = 0; c < classes.size(); ++c) {
    sums.assign(problem.periods(), {});
    for (std::size_t k = 0; k < node.pools().size(); ++k) {
      for (std::size_t t = 0; classes[c].has[node.pools()[k].units.front()] && t < sums.size(); ++t) {
        sums[t].on += mixed(t, k).on;
        sums[t].starts += mixed(t, k).starts;
      }
    }
    add_fractions(c, false, classes[c].size, sums, day, found);
  }
  for (std::size_t k = 0; k < node.pools().size(); ++k) {
    const Pool& pool = node.pools()[k];
    const Resource& unit = problem.resources[pool.units.front()];
    if (pool.columns.size() == 1) continue;
    for (std::size_t t = 0; t < sums.size(); ++t) sums[t] = mixed(t, k);
    add_fractions(classes.size() + pool.units.front(), true, std::max(unit.pmax, -unit.pmin), sums, day,
                  found);
  }
  return found;
}

void branch_on(Bundle& node, const Fraction& fraction, std::size_t side, std::span<const UnitClass> classes,
               std::size_t resources) {
  const Count& count = fraction.count;
  const auto whole = static_cast<std::size_t>(fraction.value) + side;
  std::vector<bool> has = fraction.is_of_pool ? std::vector<bool>(resources) : classes[count.unit_class].has;
  if (fraction.is_of_pool) {
    const auto pool = std::ranges::find(node.pools(), count.unit_class - classes.size(),
                                        [](const Pool& own) { return own.units.front(); });
    if (!count.of_starts) {  // Any of its units will do (Ostrowski, Anjos and Vannelli 2015).
      Decisions fixed = with_choice(*pool, pool->fixed, &Decisions::on, count.begin, side);
      node.refix(pool - node.pools().begin(), side == 1 ? whole : pool->units.size() - whole,
                 std::move(fixed));
      return node.resume();
    }
    for (const std::size_t i : pool->units) has[i] = true;
  }
  const double weight = (side == 1 ? 1 : -1) * fraction.size * (count.of_starts ? 2 * row_scale : row_scale);
  auto row = std::make_shared<TreeRow>(TreeRow{count.begin, count.end, weight * static_cast<double>(whole),
                                               std::vector<RunWeights>(resources)});
  for (std::size_t i = 0; i < resources; ++i) {
    if (has[i]) (count.of_starts ? row->weights[i].started[0] : row->weights[i].on) = weight;
  }
  node.add_rows(std::array<std::shared_ptr<const TreeRow>, 1>{std::move(row)});
}

void PseudoCosts::record(const Fraction& fraction, std::size_t side, double gain) {
  const auto add = [&](Mean& mean, double value) { mean = {mean.sum + value, mean.count + 1}; };
  const double cost = std::max(gain, 0.0) / std::max(fraction.distance(side), 0.1);
  add(by_count_[fraction.count].at(side), cost);
  add(by_class_[{fraction.count.unit_class, fraction.count.of_starts}].at(side), cost);
  add(per_size_, cost / fraction.size);
}

double PseudoCosts::score(const Fraction& fraction) const {
  const auto own = by_count_.find(fraction.count);
  const auto of_class = by_class_.find({fraction.count.unit_class, fraction.count.of_starts});
  double product = fraction.is_of_pool ? own_pool_discount : 1;
  for (std::size_t side = 0; side < 2; ++side) {
    const auto blend = [&](const auto& known, const auto& table, double prior) {
      const Mean mean = known != table.end() ? known->second.at(side) : Mean{};
      return (mean.sum + prior_weight * optimism * prior) / (mean.count + prior_weight);
    };
    const double by_size = fraction.size * (per_size_.sum > 0 ? per_size_.sum / per_size_.count : 1);
    product *= fraction.distance(side) * blend(own, by_count_, blend(of_class, by_class_, by_size));
  }
  return product;
}

std::vector<Refixing> split_by_choice(const Bundle& node, const Fleet& fleet, bool is_exact) {
  Doubt most;
  for (const auto* aspect = aspects.begin(); aspect != aspects.end() && most.aspect == nullptr; ++aspect) {
    for (std::size_t k = 0; k < node.pools().size(); ++k) {
      const Resource& unit = fleet.problem().resources[node.pools()[k].units.front()];
      weigh_doubts(node.pools()[k], k, *aspect, unit.pmax - std::min(unit.pmin, 0.0) + 1,
                   is_exact ? least_doubt : least_fraction / 2, most);
    }
  }
  if (most.aspect == nullptr) return is_exact ? split_by_direction(node) : std::vector<Refixing>();
  const Pool& pool = node.pools()[most.pool];
  const auto with = [&](const Decisions& fixed, Aspect aspect, std::size_t choice) {
    return with_choice(pool, fixed, aspect, most.place, choice);
  };
  if (most.aspect == &Decisions::on) {
    const auto on =
        static_cast<std::size_t>(std::clamp(std::ceil(most.mean - least_doubt), 1.0, pool.count()));
    return {{most.pool, pool.units.size() + 1 - on, with(pool.fixed, most.aspect, 0)},
            {most.pool, on, with(pool.fixed, most.aspect, 1)}};
  }
  std::vector<Refixing> options;
  const bool must_be_on = most.aspect == &Decisions::modes && allows(pool.fixed.on, most.place, 1);
  if (must_be_on && allows(pool.fixed.on, most.place, 0))
    options.push_back({most.pool, 1, with(pool.fixed, &Decisions::on, 0)});
  const Decisions fixed = must_be_on ? with(pool.fixed, &Decisions::on, 1) : pool.fixed;
  for (std::size_t choice = 0; choice < options_of(fleet.model(pool.units.front()), most.aspect, most.place);
       ++choice)
    options.push_back({most.pool, 1, with(fixed, most.aspect, choice)});
  return options;
}

}  // namespace ecodispatch
