#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ecodispatch/check/check.hpp"
#include "model/machine.hpp"

namespace ecodispatch::checker {

/// The checker for real time: one vector pass over each set of set points, without allocating.
/// It keeps its own record of what the user has changed, and of the last set points that passed.
class SetPointCheck {
 public:
  /// `system` must stay in place. Its units are on as in period 1, and its caps hold in each period.
  explicit SetPointCheck(const Case& system);

  void set_available(std::size_t unit, bool available);
  void set_limits(std::size_t unit, double pmin, double pmax);
  void set_output(std::size_t unit, double power);
  /// Takes up the record of an earlier process.
  void restore(std::size_t unit, bool was_on, std::optional<double> output,
               std::optional<double> last_set_point);

  /// Whether `power`, padded with zeros, obeys limits, zones, ramps, balance and the case's caps. If so, the
  /// next ramps count from it. A unit may lie in a zone only if its limits and ramps leave it no way out.
  [[nodiscard]] bool accept(double demand, const Vector& power);

  /// Of the last set points that passed.
  [[nodiscard]] std::span<const double> power() const { return {accepted_.data(), states_.size()}; }
  [[nodiscard]] std::optional<double> set_point(std::size_t unit) const {
    return states_[unit].counted ? std::optional(accepted_[unit]) : std::nullopt;
  }
  [[nodiscard]] double losses() const { return losses_; }
  [[nodiscard]] double cost() const;
  [[nodiscard]] double emitted(const Cap& cap) const;

 private:
  struct State {
    double pmin;
    double pmax;
    bool available;
    bool was_on;
    bool output_known;
    bool counted = false;  ///< Whether it ran at the last set points.
  };

  void refresh(std::size_t unit);
  [[nodiscard]] bool enters_zone(const Vector& power) const;
  [[nodiscard]] bool meets_caps(const Vector& power) const;
  [[nodiscard]] double emitted(const Cap& cap, const Vector& power, bool State::*running) const;

  const Case& system_;
  Tolerances tolerances_;
  std::vector<State> states_;
  std::vector<std::size_t> zoned_;  ///< The units with prohibited zones.
  Vector least_, most_, rise_, fall_, previous_, accepted_, candidate_;
  bool has_ramps_ = false;
  bool changed_ = true;
  double losses_ = 0;
};

}  // namespace ecodispatch::checker
