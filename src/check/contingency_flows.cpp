#include "check/contingency_flows.hpp"

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/machine.hpp"

namespace ecodispatch::checker {
namespace {

/// A line that has an emergency limit.
struct WatchedLine {
  std::size_t line;
  BusAngles::Ends ends;
  double room;  ///< The angle across it may change so much in any period, and leave it far from its limit.
};

void add_scaled_series(std::vector<double>& sum, double factor, const std::vector<double>& more) {
#pragma omp simd
  for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factor * more[k];
}

/// The transfers that stand for one contingency.
class Compensation {
 public:
  Compensation(const Case& system, const BusAngles& network, const LineFlows& flows,
               const Contingency& contingency)
      : system_(system), network_(network), flows_(flows) {
    for (const std::size_t line : contingency.lines) {
      std::vector<double> injections(network.names().size());
      injections[network.ends()[line].from] = 1;
      injections[network.ends()[line].to] = -1;
      transfers_.push_back({network.solve(injections), flows[line]});
    }
    find_amounts(contingency.lines);
  }

  /// False if the reactances that remain cancel.
  [[nodiscard]] bool is_defined() const { return is_defined_; }

  /// No period's angle between these buses changes by more.
  [[nodiscard]] double most_change(BusAngles::Ends ends) const {
    double sum = 0;
    for (const Transfer& own : transfers_)
      sum += std::abs(own.angles[ends.from] - own.angles[ends.to]) * own.peak;
    return sum;
  }

  /// By period, for a line that stays.
  void flow_after(std::size_t line, std::vector<double>& flow) const {
    flow = flows_[line];
    for (const Transfer& own : transfers_) add_scaled_series(flow, share_of(own, line), own.amounts);
  }

 private:
  struct Transfer {
    std::vector<double> angles;   ///< By bus, per MW.
    std::vector<double> amounts;  ///< MW by period.
    double peak = 0;              ///< The greatest size among them.
  };

  [[nodiscard]] double share_of(const Transfer& transfer, std::size_t line) const {
    const auto [from, to] = network_.ends()[line];
    return (transfer.angles[from] - transfer.angles[to]) / system_.lines[line].x;
  }

  /// Gauss-Jordan elimination, with the periods as its right-hand sides.
  void find_amounts(const std::vector<std::size_t>& lost) {
    constexpr double least_pivot = 1e-13;
    const std::size_t size = lost.size();
    std::vector<std::vector<double>> rows(size);
    for (std::size_t j = 0; j < size; ++j) {
      for (std::size_t k = 0; k < size; ++k)
        rows[j].push_back((j == k ? 1 : 0) - share_of(transfers_[k], lost[j]));
    }
    for (std::size_t k = 0; k < size; ++k) {
      std::size_t best = k;
      for (std::size_t j = k; j < size; ++j) best = std::abs(rows[j][k]) > std::abs(rows[best][k]) ? j : best;
      rows[k].swap(rows[best]);
      transfers_[k].amounts.swap(transfers_[best].amounts);
      is_defined_ &= std::abs(rows[k][k]) > least_pivot;
      for (std::size_t j = 0; j < size; ++j) {
        if (j == k) continue;
        const double factor = -rows[j][k] / rows[k][k];
        add_scaled_series(rows[j], factor, rows[k]);
        add_scaled_series(transfers_[j].amounts, factor, transfers_[k].amounts);
      }
    }
    for (std::size_t k = 0; k < size; ++k) {
      for (double& amount : transfers_[k].amounts) {
        amount /= rows[k][k];
        transfers_[k].peak = std::max(transfers_[k].peak, std::abs(amount));
      }
    }
  }

  const Case& system_;
  const BusAngles& network_;
  const LineFlows& flows_;
  std::vector<Transfer> transfers_;
  bool is_defined_ = true;
};

std::vector<WatchedLine> watched_lines(const Case& system, const BusAngles& network, const LineFlows& flows,
                                       double near) {
  std::vector<WatchedLine> watched;
  for (std::size_t k = 0; k < system.lines.size(); ++k) {
    const Line& line = system.lines[k];
    double room = unlimited;
    for (std::size_t t = 0; t < system.periods(); ++t)
      room = std::min(room, line.emergency_limit_in(t) - near - std::abs(flows[k][t]));
    if (room < unlimited) watched.push_back({k, network.ends()[k], room * std::abs(line.x)});
  }
  return watched;
}

VECTORISED void keep_heavier(std::span<const double> flow, std::size_t contingency, double* sizes,
                             std::size_t* contingencies) {
#pragma omp simd
  for (std::size_t t = 0; t < flow.size(); ++t) {
    const double size = std::abs(flow[t]);
    contingencies[t] = size > sizes[t] ? contingency : contingencies[t];
    sizes[t] = size > sizes[t] ? size : sizes[t];
  }
}

/// `later` is of later contingencies.
void merge_worst(WorstContingencies& worst, WorstContingencies later) {
  if (worst.sizes.empty()) std::swap(worst, later);
  for (std::size_t t = 0; t < later.sizes.size(); ++t) {
    if (later.sizes[t] <= worst.sizes[t]) continue;
    worst.sizes[t] = later.sizes[t];
    worst.contingencies[t] = later.contingencies[t];
  }
}

void screen_contingency(const Compensation& after, const Contingency& contingency, std::size_t number,
                        std::span<const WatchedLine> watched, std::vector<WorstContingencies>& by_line) {
  std::vector<double> flow;
  for (const auto& [line, ends, room] : watched) {
    if (after.most_change(ends) < room || std::ranges::count(contingency.lines, line) > 0) continue;
    after.flow_after(line, flow);
    WorstContingencies& worst = by_line[line];
    worst.sizes.resize(flow.size(), -unlimited);
    worst.contingencies.resize(flow.size());
    keep_heavier(flow, number, worst.sizes.data(), worst.contingencies.data());
  }
}

}  // namespace

std::vector<WorstContingencies> worst_contingencies(const Case& system, const BusAngles& network,
                                                    const LineFlows& flows, double near, int threads) {
  const std::vector<WatchedLine> watched =
      system.contingencies.empty() ? std::vector<WatchedLine>{} : watched_lines(system, network, flows, near);
  const std::size_t count = watched.empty() ? 0 : system.contingencies.size();
  threads = threads_for(count * system.lines.size() / lanes, threads);
  std::vector found(threads, std::vector<WorstContingencies>(system.lines.size()));
  std::size_t undefined = count;
#pragma omp parallel for num_threads(threads) reduction(min : undefined)
  for (int part = 0; part < threads; ++part) {
    for (std::size_t c = count * part / threads; c < count * (part + 1) / threads; ++c) {
      const Compensation after(system, network, flows, system.contingencies[c]);
      if (!after.is_defined()) undefined = std::min(undefined, c);
      screen_contingency(after, system.contingencies[c], c, watched, found[part]);
    }
  }
  if (undefined < count)
    throw Error({"lines.csv"}, "the reactances cancel after contingency " +
                                   system.contingencies[undefined].name + ", so the flows are undefined");
  for (int part = 1; part < threads; ++part) {
    for (const WatchedLine& own : watched) merge_worst(found[0][own.line], std::move(found[part][own.line]));
  }
  return std::move(found[0]);
}

std::vector<ContingencyResult> flows_after(const Case& system, const BusAngles& network,
                                           const LineFlows& flows,
                                           std::span<const ContingencyAndLine> pairs) {
  std::vector<ContingencyResult> results;
  for (std::size_t k = 0; k < pairs.size();) {
    const std::size_t number = pairs[k].first;
    const Contingency& contingency = system.contingencies[number];
    const Compensation after(system, network, flows, contingency);
    for (; k < pairs.size() && pairs[k].first == number; ++k) {
      results.push_back({contingency.name, pairs[k].second});
      after.flow_after(pairs[k].second, results.back().flow);
    }
  }
  return results;
}

}  // namespace ecodispatch::checker
