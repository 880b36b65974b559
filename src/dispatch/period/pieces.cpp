#include "dispatch/period/pieces.hpp"

#include <algorithm>
#include <numeric>

#include "dispatch/period/passes.hpp"

namespace ecodispatch {

Pieces::Pieces(const Problem& problem)
    : problem_(problem),
      unit_(problem.units()),
      origin_(problem.units()),
      range_(problem.units()),
      second_piece_(problem.units()),
      pmin_(padded(problem.units())),
      pmax_(padded(problem.units())) {
  std::iota(unit_.begin(), unit_.end(), 0);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& generator = problem.resources[i];
    const std::vector<Kink>& kinks = generator.kinks;
    const auto corner = [&](std::size_t k) { return k < kinks.size() ? kinks[k].at : generator.pmax; };
    pmin_[i] = generator.pmin;
    pmax_[i] = generator.pmax;
    range_[i] = {generator.pmin, corner(0)};
    second_piece_[i] = unit_.size();
    for (std::size_t k = 0; k < kinks.size(); ++k) {
      unit_.push_back(i);
      origin_.push_back(corner(k));
      range_.push_back({0, corner(k + 1) - corner(k)});
    }
    if (generator.has_narrow_periods()) narrow_units_.push_back(i);
    if (!generator.curves.empty()) varying_units_.push_back(i);
  }
  range_.resize(padded(range_.size()));
}

void Pieces::set_curve(CurveTable& table, std::size_t unit, const Mode& mode,
                       std::optional<std::size_t> pollutant) const {
  const Smooth& curve = pollutant ? mode.emissions[*pollutant] : mode.objective;
  table.set(unit, curve);
  double rise = 0;
  std::size_t piece = second_piece_[unit];
  for (const Kink& kink : mode.kinks) {
    Smooth shifted = curve.from(kink.at);
    shifted.c[1] += rise += pollutant ? kink.rise_of(*pollutant) : kink.rise;
    table.set(piece++, shifted);
  }
}

CurveTable Pieces::objective(std::size_t t) const {
  CurveTable table(size());
  for (std::size_t i = 0; i < problem_.units(); ++i)
    set_curve(table, i, problem_.resources[i].curves_in(t), std::nullopt);
  return table;
}

CurveTable Pieces::emissions(std::size_t pollutant, std::span<const std::size_t> units) const {
  CurveTable table(size());
  for (const std::size_t i : units) set_curve(table, i, problem_.resources[i], pollutant);
  return table;
}

void Pieces::fill(std::size_t t, Box& box, std::span<const double> ceilings) const {
  std::ranges::copy(problem_.on.row(t), box.on.begin());
  const auto [least, most] =
      passes::gate(pmin_.size(), box.on.data(), pmin_.data(), pmax_.data(), box.low.data(), box.high.data());
  box.total = {least, most};
  const auto narrow = [&](std::size_t i, Interval range) {
    range.high = std::max(range.low, range.high);
    box.total.low += range.low - box.low[i];
    box.total.high += range.high - box.high[i];
    box.low[i] = range.low;
    box.high[i] = range.high;
  };
  for (const std::size_t i : narrow_units_) narrow(i, problem_.range(t, i));
  for (std::size_t i = 0; i < ceilings.size(); ++i)
    narrow(i, {box.low[i], std::min(box.high[i], ceilings[i])});
  split(box);
}

void Pieces::split(Box& box) const {
  for (std::size_t piece = problem_.units(); piece < count(); ++piece) {
    const std::size_t i = unit_[piece];
    box.low[piece] = std::clamp(box.low[i] - origin_[piece], 0.0, range_[piece].high);
    box.high[piece] = std::clamp(box.high[i] - origin_[piece], 0.0, range_[piece].high);
    box.on[piece] = box.on[i];
    if (piece + 1 == count() || unit_[piece + 1] != i) {
      box.low[i] = std::min(box.low[i], range_[i].high);
      box.high[i] = std::min(box.high[i], range_[i].high);
    }
  }
}

void Pieces::join(const Vector& x, std::span<double> power) const {
  std::copy_n(x.begin(), problem_.units(), power.begin());
  for (std::size_t piece = problem_.units(); piece < count(); ++piece) {
    const std::size_t i = unit_[piece];
    power[i] = std::min(power[i] + x[piece], pmax_[i]);
  }
}

}  // namespace ecodispatch
