#pragma once

#include <initializer_list>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "io/json/json_file.hpp"

// What the readers of an instance's sections share.
namespace ecodispatch::ucjl {

/// A value for each time step, or one for all.
struct Series {
  std::vector<double> values;

  [[nodiscard]] bool varies() const { return values.size() > 1; }
  [[nodiscard]] double operator[](std::size_t t) const { return values[varies() ? t : 0]; }
};

/// The case so far, and the time steps in which the file counts.
class Reading {
 public:
  /// Of `steps` in the file, the first `periods` are kept.
  Reading(std::size_t steps, std::size_t periods, double step_hours, std::size_t bytes);

  [[nodiscard]] Case& system() { return system_; }
  [[nodiscard]] std::size_t periods() const { return system_.periods(); }
  [[nodiscard]] bool is_cut_short() const { return periods() < steps_; }
  /// The file's costs, penalties and ramps are per time step.
  [[nodiscard]] double per_hour(double per_step) const { return per_step / system_.period_hours; }

  /// The elements of a list that has one for each time step, as far as they are kept.
  [[nodiscard]] std::vector<JsonPlace> by_step(const JsonPlace& list) const;
  /// A number or a truth value, or a list of them.
  [[nodiscard]] Series series(const JsonPlace& place) const;
  /// Without `usual`, the key is required.
  [[nodiscard]] Series series(const JsonPlace& record, std::string_view key,
                              std::optional<double> usual = {}) const;
  /// The same, where our model has one value for all periods.
  [[nodiscard]] double constant(const JsonPlace& record, std::string_view key,
                                std::optional<double> usual = {}) const;
  /// A value for each period.
  [[nodiscard]] std::vector<double> spelled_out(const Series& values, const JsonPlace& place);
  /// Before so many values are made for each period. It keeps the memory in proportion to the file.
  void spend(std::size_t per_period, const JsonPlace& place);

  void add_bus(std::string_view name) { buses_.emplace(name); }
  [[nodiscard]] const std::string& bus(const JsonPlace& name) const;
  /// Fails at `record` if the unit is not well formed.
  void add_unit(Unit unit, const JsonPlace& record);

  /// Only the first warning of each topic is kept, since a fleet repeats its habits.
  void warn(const JsonPlace& place, const std::string& topic, const std::string& text);
  /// UnitCommitment.jl passes over the keys that it does not know, so they are no error.
  void warn_of_other_keys(const JsonPlace& record, std::initializer_list<std::string_view> known);

 private:
  Case system_;
  std::size_t steps_;
  std::size_t values_left_;
  std::unordered_set<std::string> buses_, units_;
  std::set<std::string> topics_;
};

[[noreturn]] void refuse(const JsonPlace& place, std::string_view what);
void refuse_investment(const JsonPlace& record);
[[nodiscard]] double number_or(const JsonPlace& record, std::string_view key, double usual);
/// The first of the names that a key has had in the format's versions, or else the first of all.
[[nodiscard]] std::string_view key_among(const JsonPlace& record,
                                         std::initializer_list<std::string_view> names);

/// Visits the members of an object that may be missing.
template <typename Visit>
void for_each_in(const JsonPlace& parent, std::string_view key, Visit visit) {
  if (!parent.has(key)) return;
  const JsonPlace section = parent[key];
  for (const JsonPlace& record : section.members()) visit(record);
}

[[nodiscard]] Unit thermal_unit(const JsonPlace& record, Reading& reading);
[[nodiscard]] Unit profiled_unit(const JsonPlace& record, Reading& reading);
[[nodiscard]] Unit price_sensitive_load(const JsonPlace& record, Reading& reading);
[[nodiscard]] Unit storage_unit(const JsonPlace& record, Reading& reading);
/// These two need the loads and the units.
void read_reserves(const JsonPlace& top, Reading& reading);
void read_network(const JsonPlace& top, Reading& reading);

}  // namespace ecodispatch::ucjl
