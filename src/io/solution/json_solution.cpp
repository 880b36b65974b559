#include <fmt/format.h>

#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "io/json_file.hpp"
#include "io/solution/formats.hpp"
#include "model/faults.hpp"

namespace ecodispatch {
namespace {

class JsonSolution {
 public:
  JsonSolution(std::string_view text, const std::string& file) : file_(file), top_(parse_json(text, file)) {}

  [[nodiscard]] bool has(const char* key) const { return top_.contains(key) && !top_[key].is_null(); }

  [[nodiscard]] std::string text(const char* key) const {
    if (has(key) && !top_[key].is_string()) fail(key, "must be text");
    return has(key) ? top_[key].get<std::string>() : "";
  }
  [[nodiscard]] std::optional<double> number(const char* key) const {
    return has(key) ? std::optional(as_number(top_[key], key)) : std::nullopt;
  }
  [[nodiscard]] std::map<std::string, double> numbers(const char* key) const {
    std::map<std::string, double> values;
    for (const auto& item : members(key).items())
      values[item.key()] = as_number(item.value(), fmt::format("{}/{}", key, item.key()));
    return values;
  }

  /// An object of a list per unit.
  void fill(const char* key, const Names& names, bool takes_booleans, Grid<double>& grid) const {
    for (const auto& item : members(key).items()) {
      const std::string path = fmt::format("{}/{}", key, item.key());
      const auto unit = names.unit(item.key());
      if (!unit) fail(path, "the case has no unit of this name");
      const nlohmann::json& list = item.value();
      if (!list.is_array()) fail(path, "must be a list with a number for each period");
      if (list.size() != grid.periods())
        fail(path, fmt::format("has {} periods, but the case has {}", list.size(), grid.periods()));
      for (std::size_t t = 0; t < list.size(); ++t) {
        grid(t, *unit) = takes_booleans && list[t].is_boolean() ? static_cast<double>(list[t].get<bool>())
                                                                : as_number(list[t], path, t + 1);
      }
    }
  }

 private:
  [[noreturn]] void fail(std::string_view path, const std::string& cause) const {
    throw Error({file_}, fmt::format("/{}: {}", path, cause));
  }
  [[nodiscard]] const nlohmann::json& members(const char* key) const {
    if (!top_[key].is_object()) fail(key, "must be an object with a member for each name");
    return top_[key];
  }
  [[nodiscard]] double as_number(const nlohmann::json& value, std::string_view path,
                                 std::size_t period = 0) const {
    if (value.is_number() && std::abs(value.get<double>()) < 1e30) return value.get<double>();
    fail(path, period == 0 ? "must be a number" : fmt::format("period {} must be a number", period));
  }

  std::string file_;
  nlohmann::json top_;
};

}  // namespace

void read_json_solution(std::string_view text, const std::string& file, const Case& system,
                        Submission& submission) {
  const JsonSolution json(text, file);
  submission.format = "json";
  submission.status = json.text("status");
  if (!json.has("power")) {
    throw Error({file},
                fmt::format("the file holds no schedule: it has no key 'power'{}",
                            submission.status.empty() ? "" : ", and its status is " + submission.status));
  }
  const Names names(system);
  json.fill("power", names, false, submission.power);
  if (json.has("on")) json.fill("on", names, true, submission.on);
  submission.objective = json.number("objective");
  submission.cost = json.number("cost");
  submission.bound = json.number("bound");
  if (json.has("emissions")) submission.emissions = json.numbers("emissions");
}

}  // namespace ecodispatch
