#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

struct DispatcherOptions {
  std::string minimize{};                  ///< "cost", "fuel" or a pollutant; by default Case::minimize.
  std::map<std::string, double> prices{};  ///< The emission prices to begin with.
  /// A request out of reach is still infeasible, but gets the nearest set points, and they take effect.
  bool best_effort = false;
  bool participation = false;  ///< Whether answers have participation factors.
  /// By pollutant: the most to emit over as many periods as the case has. The case is their forecast.
  std::map<std::string, double> budgets{};
  /// A file from Dispatcher::save() to go on from. Its prices replace those above.
  std::filesystem::path state{};
};

struct EmissionBudget {
  double left = 0;               ///< Negative if it is overspent.
  std::size_t periods_left = 0;  ///< After the last, the budget begins anew.
  double price = 0;              ///< What it added to the pollutant's price in the last period.
};

/// One answer of a Dispatcher. Its spans and `reason` stay valid until its next dispatch.
struct SetPoints {
  Status status = Status::unknown;
  std::span<const double> power{};  ///< MW by unit; empty without set points.
  std::optional<double> lambda{};   ///< Per MWh; empty if no unit can give more.
  double losses = 0;
  std::string_view reason{};  ///< Without a schedule: why.
  double shortfall = 0;       ///< When infeasible: by how much the demand or the cap is missed.
  double nearest = 0;         ///< When infeasible: the closest demand or cap that can be met.
  /// By unit, if asked for: the MW that it would add for one more MW of demand.
  std::span<const double> participation{};
};

/// Real-time dispatch, one period after another. It is set up once; after that no call but save() allocates,
/// unless it throws Error for a bad argument, in which case it changes nothing. Each answer starts from the
/// last and stays within the ramps of one period from it. An answer without set points leaves the last as
/// they were. One Dispatcher serves one thread at a time.
class Dispatcher {
 public:
  /// Takes the units, losses, period length and period 1's status and caps from the case.
  explicit Dispatcher(const Case& system, const DispatcherOptions& options = {});
  Dispatcher(Dispatcher&& other) noexcept;
  Dispatcher& operator=(Dispatcher&& other) noexcept;
  ~Dispatcher();

  /// The unit's place in the case, and in SetPoints::power.
  [[nodiscard]] std::size_t unit(std::string_view name) const;

  /// An outage takes effect at once. A unit that returns comes back within its start limit.
  void set_available(std::size_t unit, bool available);
  /// Limits within those of the case. Where they and a ramp conflict, the limits win.
  void set_limits(std::size_t unit, double pmin, double pmax);
  /// Replaces the last set point, from which the ramps count, by a measured output. One that is a little
  /// outside the unit's range is clamped. Returns what was taken.
  double set_output(std::size_t unit, double power);
  void set_fuel_price(std::size_t unit, double price);
  /// The price per MWh of each segment of the unit's offer. A unit without an offer takes one, as its cost_1.
  void set_offer(std::size_t unit, std::span<const double> prices);
  void set_price(std::string_view pollutant, double price);
  /// The most that all units may emit in each period; `unlimited` lifts the cap.
  void set_cap(std::string_view pollutant, double amount);

  /// The answer has passed an independent check of its limits, ramps, balance and caps.
  const SetPoints& dispatch(double demand);

  /// Of one period at the last set points, on the true curves.
  [[nodiscard]] double cost() const;
  [[nodiscard]] double emissions(std::string_view pollutant) const;
  [[nodiscard]] EmissionBudget budget(std::string_view pollutant) const;
  /// The last that was asked for.
  [[nodiscard]] std::optional<double> demand() const;

  /// Writes all that it remembers, whole or not at all. See DispatcherOptions::state.
  void save(const std::filesystem::path& file) const;

 private:
  void restore(const std::filesystem::path& file);

  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace ecodispatch
