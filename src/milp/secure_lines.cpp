#include "milp/secure_lines.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "grid/outage_factors.hpp"

namespace ecodispatch {
namespace {

/// The most of sign * row . outputs, with each unit off or within its range, and the balance kept. That is a
/// continuous knapsack, and its dual is a bound at any price.
double most_activity(const Problem& problem, const LineRow& row, double sign) {
  const auto range_of = [&](std::size_t i) {
    return Interval{std::min(problem.resources[i].pmin, 0.0), std::max(problem.resources[i].pmax, 0.0)};
  };
  std::vector<std::pair<double, double>> steps;  // The gain per MW delivered, and the MW.
  double needed = problem.requirement(row.period);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const double yield = problem.resources[i].yield;
    const auto [low, high] = range_of(i);
    if (yield != 0) steps.emplace_back(sign * row.weight_of(i) / yield, std::abs(yield) * (high - low));
    needed -= std::min(yield * low, yield * high);
  }
  std::ranges::sort(steps, std::greater{});
  double price = 0;
  for (const auto& [gain, size] : steps) {
    price = gain;
    if ((needed -= size) <= 0) break;
  }
  double most = price * problem.requirement(row.period);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const double gain = sign * row.weight_of(i) - price * problem.resources[i].yield;
    most += gain * (gain > 0 ? range_of(i).high : range_of(i).low);
  }
  return most;
}

class SecureLines {
 public:
  SecureLines(LinearProgram& program, const Problem& problem, std::size_t t, std::size_t scenario,
              const RowWriter::Amount& amount)
      : program_(program),
        problem_(problem),
        network_(*problem.network),
        amount_(amount),
        period_(t),
        scenario_(scenario),
        before_(program.indices.size()),
        constants_(network_.flows(t, std::vector<double>(problem.columns()))),
        lines_(network_.circulating.size()) {}

  void add_own_limit(std::size_t line) {
    if (!network_.is_limited(period_, line)) return;
    const Interval limit = network_.limit(period_, line);
    Interval& reach = reach_of(line);
    add_limit(line, {{line, 1}});
    if (network_.overload_prices[line] == unlimited)
      reach = {std::max(reach.low, limit.low), std::min(reach.high, limit.high)};
  }

  void add_emergency_limits(std::size_t line) {
    constexpr double negligible = 1e-13;  // As in line_row().
    if (network_.emergency_limit(period_, line) == unlimited) return;
    const std::vector<double> by_bus = network_.factors->row(std::array{std::pair(line, 1.0)});
    bool has_own_flow = false;
    for (std::size_t outage = 0; outage < network_.outages->outages().size(); ++outage) {
      Weights weights = network_.outages->weights(line, outage, by_bus);
      std::erase_if(weights,
                    [](const Weights::value_type& entry) { return std::abs(entry.second) <= negligible; });
      // The outages that do not reach the line all give the same row.
      if (weights.empty() || (weights.size() == 1 && std::exchange(has_own_flow, true))) continue;
      add_limit(network_.flowgate_of(line, outage), weights);
    }
  }

  /// The other periods are taken to be like this one, so that the refusal comes early.
  void require_room() const {
    constexpr std::size_t most_coefficients = 30'000'000;
    const std::size_t size = program_.indices.size();
    if (size + (size - before_) * (problem_.periods() - period_ - 1) > most_coefficients)
      throw Error(
          "with these contingencies the model would have more than 30 million coefficients, which is the "
          "limit; "
          "list fewer in contingencies.csv, such as those that bind in the result of commit");
  }

 private:
  using Weights = std::vector<std::pair<std::size_t, double>>;

  /// Each is made when it is first needed.
  struct Parts {
    std::optional<Interval> reach;
    std::optional<Column> flow, overload;
  };

  [[nodiscard]] Label label(const char* kind, std::size_t item) const {
    return {kind, Label::none, period_, scenario_, item};
  }

  Interval& reach_of(std::size_t line) {
    std::optional<Interval>& reach = lines_[line].reach;
    if (reach) return *reach;
    const LineRow row = line_row(problem_, period_, line);
    return reach.emplace(Interval{constants_[line] - most_activity(problem_, row, -1),
                                  constants_[line] + most_activity(problem_, row, 1)});
  }

  Column flow_of(std::size_t line) {
    std::optional<Column>& flow = lines_[line].flow;
    if (flow) return *flow;
    flow = program_.add_column(label("lineflow#", line), -unlimited, unlimited);
    Expression sum = {{*flow, 1}};
    const LineRow row = line_row(problem_, period_, line);
    for (std::size_t i = 0; i < problem_.units(); ++i) {
      if (row.weight_of(i) != 0) amount_(sum, Quantity::power, period_, i, -row.weight_of(i));
    }
    program_.add_row(label("carries#", line), constants_[line], std::move(sum), constants_[line]);
    return *flow;
  }

  Column overload_of(std::size_t line) {
    std::optional<Column>& overload = lines_[line].overload;
    if (!overload)
      overload =
          program_.add_column(label("overload#", line), 0, unlimited,
                              network_.overload_prices[line] * problem_.probability / program_.cost_unit);
    return *overload;
  }

  void add_limit(std::size_t flowgate, const Weights& weights) {
    const std::size_t line = network_.line_of(flowgate);
    const Interval limit = network_.limit(period_, flowgate);
    for (const double sign : {1.0, -1.0}) {
      const double most = sign > 0 ? limit.high : -limit.low;
      double reached = 0;
      for (const auto& [other, weight] : weights)
        reached += sign * weight * (sign * weight > 0 ? reach_of(other).high : reach_of(other).low);
      if (reached <= most) continue;
      Expression sum;
      for (const auto& [other, weight] : weights) sum.push_back({flow_of(other), sign * weight});
      if (network_.overload_prices[line] < unlimited) sum.push_back({overload_of(line), -1});
      program_.add_row(label(sign > 0 ? "forward#" : "backward#", flowgate), -unlimited, std::move(sum),
                       most);
    }
  }

  LinearProgram& program_;
  const Problem& problem_;
  const Network& network_;
  const RowWriter::Amount& amount_;
  std::size_t period_;
  std::size_t scenario_;
  std::size_t before_;             ///< The coefficients that the program had.
  std::vector<double> constants_;  ///< By line: its flow at outputs of 0.
  std::vector<Parts> lines_;
};

}  // namespace

void add_secure_lines(LinearProgram& program, const Problem& problem, std::size_t t, std::size_t scenario,
                      const RowWriter::Amount& amount) {
  SecureLines lines(program, problem, t, scenario, amount);
  for (std::size_t line = 0; line < problem.network->circulating.size(); ++line) {
    lines.add_own_limit(line);
    lines.require_room();
  }
  for (const std::size_t line : problem.network->outages->monitored()) {
    lines.add_emergency_limits(line);
    lines.require_room();
  }
}

}  // namespace ecodispatch
