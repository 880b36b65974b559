#include "milp/envelope.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

constexpr double least_on = 1e-5;

}  // namespace

Envelope::Envelope(LinearProgram& program, const Mode& unit, std::optional<std::size_t> pollutant, Column on,
                   Column power, double first_tolerance)
    : label_{"cut", program.column_labels[on].unit, program.column_labels[on].period,
             program.column_labels[power].scenario},
      curve_(pollutant ? &unit.emissions[*pollutant] : &unit.objective),
      kinks_(unit.kinks),
      pollutant_(pollutant),
      range_{unit.pmin, unit.pmax},
      on_(on),
      power_(power),
      exact_(curve_->slope(unit.pmin) >= curve_->slope(unit.pmax)),
      tangents_{tangent_at(unit.pmin)} {
  const Tangent first = tangents_.front();
  const Tangent last = tangent_at(unit.pmax);
  value_ = {{on, first.intercept}, {power, first.slope}};
  rise_ = last.slope - first.slope;
  size_ = std::max(std::abs(first.at(unit.pmin)), std::abs(last.at(unit.pmax)));
  if (!(rise_ > 0)) return;
  excess_ = program.add_column({"bend", label_.unit, label_.period, label_.scenario}, 0, unlimited);
  value_.push_back({excess_, rise_});
  for (const Kink& kink : kinks_) {
    if (rise_at(kink) != 0) add_cut(program, tangent_at(kink.at));
  }
  for (const double share : {1.0, 0.5}) {
    if (!exact_) refine_at(program, std::lerp(unit.pmin, unit.pmax, share), first_tolerance);
  }
}

Envelope::Tangent Envelope::tangent_at(double output) const {
  Tangent tangent{0, curve_->slope(output)};
  tangent.intercept = curve_->value(output) - tangent.slope * output;
  for (const Kink& kink : kinks_) {
    if (kink.at <= output)
      tangent = {tangent.intercept - rise_at(kink) * kink.at, tangent.slope + rise_at(kink)};
  }
  return tangent;
}

void Envelope::add_cut(LinearProgram& program, Tangent tangent) {
  const Tangent first = tangents_.front();
  program.add_row(label_, 0,
                  {{excess_, 1},
                   {on_, (first.intercept - tangent.intercept) / rise_},
                   {power_, (first.slope - tangent.slope) / rise_}},
                  unlimited);
  tangents_.push_back(tangent);
}

double Envelope::error_at(double output) const {
  const Tangent exact = tangent_at(output);
  double error = unlimited;
  for (const Tangent& cut : tangents_)
    error = std::min(error, exact.intercept - cut.intercept + (exact.slope - cut.slope) * output);
  return error;
}

double Envelope::error(std::span<const double> x) const {
  if (exact_ || x[on_] < least_on) return 0;
  return x[on_] * error_at(std::clamp(x[power_] / x[on_], range_.low, range_.high));
}

bool Envelope::refine_at(LinearProgram& program, double output, double tolerance) {
  output = std::clamp(output, range_.low, range_.high);
  if (exact_ || error_at(output) <= tolerance * size_) return false;
  add_cut(program, tangent_at(output));
  return true;
}

// Between two tangents the error is largest where they cross.
Envelope::Miss Envelope::miss_between(double low, double high) const {
  const Tangent left = tangent_at(low);
  const Tangent right = tangent_at(high);
  if (!(right.slope > left.slope)) return {0, 0};
  const double crossing =
      std::clamp((left.intercept - right.intercept) / (right.slope - left.slope), low, high);
  const double value = tangent_at(crossing).at(crossing);
  const double amount = std::max(value - std::max(left.at(crossing), right.at(crossing)), 0.0);
  return {amount, amount / std::max(std::abs(value), size_ / 100)};
}

double Envelope::refine_everywhere(LinearProgram& program, double tolerance) {
  if (exact_) return 0;
  std::vector<double> stated = {range_.low, std::midpoint(range_.low, range_.high), range_.high};
  for (const Kink& kink : kinks_) {
    if (rise_at(kink) != 0) stated.push_back(kink.at);
  }
  std::ranges::sort(stated);
  double largest = 0;
  for (std::size_t k = 1; k < stated.size(); ++k) {
    // Evenly spaced tangents are best for a parabola, whose error falls with the square of their number.
    for (std::size_t pieces = 1;; pieces += 1 + pieces / 8) {
      const auto point = [&](std::size_t j) {
        return std::lerp(stated[k - 1], stated[k], static_cast<double>(j) / static_cast<double>(pieces));
      };
      Miss worst{0, 0};
      for (std::size_t j = 0; j < pieces; ++j) {
        const Miss miss = miss_between(point(j), point(j + 1));
        worst = {std::max(worst.amount, miss.amount), std::max(worst.share, miss.share)};
      }
      if (worst.share > tolerance) continue;
      for (std::size_t j = 1; j < pieces; ++j) add_cut(program, tangent_at(point(j)));
      largest = std::max(largest, worst.amount);
      break;
    }
  }
  return largest;
}

bool Envelope::refine(LinearProgram& program, std::span<const double> x, double tolerance) {
  return x[on_] >= least_on && refine_at(program, x[power_] / x[on_], tolerance);
}

}  // namespace ecodispatch
