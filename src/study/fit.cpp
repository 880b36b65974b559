#include "ecodispatch/study/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>

#include "ecodispatch/model/error.hpp"
#include "fit/least_squares.hpp"
#include "io/csv/csv.hpp"
#include "model/columns.hpp"
#include "problem/smooth.hpp"

namespace ecodispatch {
namespace {

/// Those with an output above 0 and an amount, and with `neighbours` an output before and after.
std::vector<std::size_t> usable_hours(std::span<const double> power, std::span<const double> amount,
                                      bool neighbours) {
  if (power.size() != amount.size()) throw Error("there must be an amount for each output");
  std::vector<std::size_t> hours;
  for (std::size_t k = 0; k < power.size(); ++k) {
    if (power[k] < 0 || std::isinf(power[k]) || std::isinf(amount[k]))
      throw Error(fmt::format("record {} has an output below 0, or is not finite", k + 1));
    if (neighbours && (k == 0 || k + 1 == power.size() || std::isnan(power[k - 1] + power[k + 1]))) continue;
    if (power[k] > 0 && !std::isnan(amount[k])) hours.push_back(k);
  }
  return hours;
}

void warn_of_unused(std::size_t given, const char* why, Fit& fit) {
  if (fit.records < given)
    fit.warnings.push_back(
        fmt::format("{} of the {} records were not used: {}", given - fit.records, given, why));
}

}  // namespace

Fit fit_polynomial(std::span<const double> power, std::span<const double> amount, std::size_t degree,
                   const std::string& name) {
  if (degree > 3) throw Error("a case's curves have a degree of at most 3");
  const std::vector<std::size_t> hours = usable_hours(power, amount, false);
  Fit fit{"polynomial"};
  for (std::size_t k = 0; k <= degree; ++k) fit.parameters.push_back({fmt::format("{}_{}", name, k), 0, 0});
  const auto curve_of = [](std::span<const double> values) {
    Smooth curve;
    std::ranges::copy(values, curve.c.begin());
    return curve;
  };
  least_squares(
      [&](std::span<const double> values, std::size_t k) { return curve_of(values).value(power[hours[k]]); },
      column_of<double>(hours, [&](std::size_t k) { return amount[k]; }), fit);
  warn_of_unused(power.size(), "the unit was off, or a value is missing", fit);
  const auto [low, high] = std::ranges::minmax(hours, {}, [&](std::size_t k) { return power[k]; });
  double largest = 0;
  for (const std::size_t k : hours) largest = std::max(largest, std::abs(amount[k]));
  for (double term = 1;
       Estimate & estimate : fit.parameters) {  // Rounding alone must not bend a straight line.
    if (std::abs(estimate.value) * term < 1e-11 * largest) estimate.value = 0;
    term *= power[high];
  }
  if (const auto at = curve_of(column_of<double>(fit.parameters, &Estimate::value))
                          .concave_point(power[low], power[high]))
    fit.warnings.push_back(fmt::format(
        "the slope falls at {:.6g} MW, so no method will minimise or cap this curve; try a lower degree",
        *at));
  return fit;
}

Fit fit_dynamic(std::span<const double> power, std::span<const double> emitted,
                const DynamicFitOptions& options) {
  if (!(options.economic_level > 0 && options.tau.value_or(1) > 0 && options.tau.value_or(1) <= 1 &&
        options.n1.value_or(1) > 0))
    throw Error("the economic level and n1 must be above 0, and tau from above 0 to 1 hour");
  const std::vector<std::size_t> hours = usable_hours(power, emitted, true);
  const std::vector<double> observed = column_of<double>(hours, [&](std::size_t k) { return emitted[k]; });
  const Prediction predict = [&](std::span<const double> values, std::size_t k) {
    const DynamicEmission model{values[0], values[1], values[2], values[3], values[4], values[5]};
    const std::size_t t = hours[k];
    const auto low = [&](std::size_t hour) { return std::min(power[hour], options.economic_level); };
    return model.static_part(power[t - 1], power[t], power[t + 1]) + model.dynamic_part(low(t) - low(t - 1)) +
           model.dynamic_part(low(t + 1) - low(t));
  };
  // The model is linear in f0, f1 and b, which therefore need no first guess.
  Fit fit{"dynamic",
          {{"f0", 0, 0},
           {"f1", 0, 0},
           {"n1", options.n1.value_or(1)},
           {"b", 0, 0},
           {"n2", 0.5},
           {"tau", options.tau.value_or(0.25)}}};
  least_squares(predict, observed, fit);
  fit.parameters[4].standard_error = 0;
  if (!options.n1) fit.parameters[2].standard_error = 0;
  if (!options.tau) fit.parameters[5].standard_error = 0;
  least_squares(predict, observed, fit);
  warn_of_unused(power.size(),
                 "the unit was off, or a value of that hour or the output next to it is missing", fit);
  if (const Estimate& tau = fit["tau"]; tau.value > 1 || tau.value < 2 * tau.standard_error.value_or(0))
    fit.warnings.emplace_back(
        "the records say little of tau, and so of b: only their product is well known; hold tau");
  return fit;
}

Fit fit_weibull(std::span<const double> speeds) {
  std::vector<double> logs;
  for (const double speed : speeds) {
    if (speed < 0 || std::isinf(speed)) throw Error(fmt::format("{} is no wind speed", speed));
    if (speed > 0) logs.push_back(std::log(speed));
  }
  if (logs.size() < 3 || std::ranges::max(logs) - std::ranges::min(logs) < 1e-3)
    throw Error("a Weibull fit needs at least 3 speeds above 0 that differ");
  const double highest = std::ranges::max(logs);
  const auto count = static_cast<double>(logs.size());
  // The mean of (v / origin)^shape * log(v / origin)^order.
  const auto moment = [&](double shape, double log_origin, int order) {
    double sum = 0;
    for (const double each : logs)
      sum += std::exp(shape * (each - log_origin)) * std::pow(each - log_origin, order);
    return sum / count;
  };
  const auto score = [&](double shape) {
    return moment(shape, highest, 1) / moment(shape, highest, 0) - moment(0, highest, 1) - 1 / shape;
  };
  std::uintmax_t steps = 200;
  const double shape = boost::math::tools::toms748_solve(score, 1e-4, 1e12,
                                                         boost::math::tools::eps_tolerance<double>(45), steps)
                           .first;
  const double log_scale = highest + std::log(moment(shape, highest, 0)) / shape;

  // The observed information per record, by shape and by the log of the scale.
  const double by_shape = 1 / (shape * shape) + moment(shape, log_scale, 2);
  const double mixed = -shape * moment(shape, log_scale, 1);
  const double determinant = count * (by_shape * shape * shape - mixed * mixed);
  const double scale = std::exp(log_scale);
  Fit fit{"weibull",
          {{"weibull_scale", scale, scale * std::sqrt(by_shape / determinant)},
           {"weibull_shape", shape, shape / std::sqrt(determinant)}},
          logs.size()};
  warn_of_unused(speeds.size(), "they are calm or missing", fit);
  return fit;
}

std::vector<std::vector<double>> read_records(const std::filesystem::path& file,
                                              const std::vector<std::string>& columns) {
  if (columns.empty()) return {};
  CsvReader table(file);
  table.recognise(columns);
  const auto indices =
      column_of<std::size_t>(columns, [&](const std::string& name) { return table.require(name); });
  std::vector<std::vector<double>> records(columns.size());
  table.for_each_row([&] {
    for (std::size_t k = 0; k < indices.size(); ++k)
      records[k].push_back(table.optional_number(indices[k]).value_or(NAN));
    if (records[0].back() < 0)
      table.fail(indices[0], "an output or a speed is 0 or more; leave the cell empty to skip it");
  });
  return records;
}

}  // namespace ecodispatch
