#include "problem/stated_lines.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

LineRow line_row(const Problem& problem, std::size_t t, std::size_t flowgate) {
  constexpr double negligible = 1e-13;
  const Network& network = *problem.network;
  std::vector<double> by_place = network.sensitivities(t, flowgate);
  Members members;
  members.weights.reserve(network.places.size());
  for (const std::size_t place : network.places)
    members.weights.push_back(std::abs(by_place[place]) > negligible ? by_place[place] : 0);
  CouplingRow row{.kind = RowKind::line,
                  .period = t,
                  .bounds = network.bounds(t, flowgate, by_place),
                  .terms = {{Quantity::power, t, t + 1, std::make_shared<Members>(std::move(members))}},
                  .shortfall_price = network.overload_prices[network.line_of(flowgate)],
                  .subject = network.line_names[network.line_of(flowgate)],
                  .item = flowgate};
  return {std::move(row), std::move(by_place)};
}

std::vector<Overload> StatedLines::unstated_overloads(const Network& network, std::size_t t,
                                                      std::span<const double> power, std::size_t most) const {
  std::vector<Overload> found = network.overloads(t, network.flows(t, power));
  std::erase_if(found, [&](const Overload& own) {
    return stated_.contains(key_of(network, t, own.flowgate, own.excess > 0));
  });
  if (found.size() <= most) return found;
  std::ranges::stable_sort(found, std::greater{}, [](const Overload& own) {
    return std::abs(own.excess) / std::max(std::abs(own.flow), 1e-3);
  });
  found.resize(most);
  return found;
}

bool StatedLines::misses_overload(const Problem& problem, std::size_t t,
                                  std::span<const double> power) const {
  return !unstated_overloads(*problem.network, t, power, SIZE_MAX).empty();
}

bool StatedLines::add_overloaded(const Problem& problem, std::size_t t, std::span<const double> power,
                                 std::size_t most) {
  const std::vector<Overload> found = unstated_overloads(*problem.network, t, power, most);
  for (const Overload& own : found) add(problem, t, own.flowgate, own.excess > 0);
  return !found.empty();
}

bool StatedLines::add_overloaded(const Problem& problem, const Grid<double>& power, std::size_t periods,
                                 std::size_t most, int threads) {
  const Network& network = *problem.network;
  std::vector<std::vector<std::shared_ptr<const LineRow>>> rows(periods);
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(periods* network.limits.size(), threads))
  for (std::size_t t = 0; t < periods; ++t) {
    for (const Overload& own : unstated_overloads(network, t, power.row(t), most))
      rows[t].push_back(row_of(problem, t, own.flowgate, own.excess > 0));
  }
  const std::size_t before = size();
  for (auto& of_period : rows) {
    for (auto& row : of_period) add(network, std::move(row));
  }
  return size() > before;
}

std::shared_ptr<const LineRow> StatedLines::row_of(const Problem& problem, std::size_t t,
                                                   std::size_t flowgate, bool is_above) const {
  LineRow row = line_row(problem, t, flowgate);
  if (has_one_side(*problem.network))
    row.bounds = is_above ? Interval{-unlimited, row.bounds.high} : Interval{row.bounds.low, unlimited};
  return std::make_shared<LineRow>(std::move(row));
}

void StatedLines::add(const Network& network, std::shared_ptr<const LineRow> row) {
  if (stated_.insert(key_of(network, row->period, row->item, row->bounds.high < unlimited)).second)
    rows_.push_back(std::move(row));
}

void StatedLines::add(const Problem& problem, std::size_t t, std::size_t flowgate, bool is_above) {
  if (!stated_.contains(key_of(*problem.network, t, flowgate, is_above)))
    add(*problem.network, row_of(problem, t, flowgate, is_above));
}

void StatedLines::add(const Problem& problem, const StatedLines& other, std::size_t k) {
  add(*problem.network, other.rows_[k]);
}

void StatedLines::remove_if(const Problem& problem, const std::function<bool(std::size_t)>& is_dropped) {
  std::vector<std::shared_ptr<const LineRow>> kept;
  for (std::size_t k = 0; k < size(); ++k) {
    const LineRow& row = *rows_[k];
    if (is_dropped(k)) {
      stated_.erase(key_of(*problem.network, row.period, row.item, row.bounds.high < unlimited));
    } else {
      kept.push_back(rows_[k]);
    }
  }
  rows_ = std::move(kept);
}

}  // namespace ecodispatch
