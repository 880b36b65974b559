#pragma once

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch::checker {

/// The equations of the DC network, B angles = injections. The solvers use shift factors, and share none of
/// this.
class BusAngles {
 public:
  struct Ends {
    int from;
    int to;
  };

  /// Throws Error if the reactances leave the flows undefined.
  explicit BusAngles(const Case& system);
  BusAngles(const BusAngles&) = delete;
  BusAngles& operator=(const BusAngles&) = delete;
  ~BusAngles();

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] int number_of(const std::string& bus) const { return numbers_.at(bus); }
  /// By line.
  [[nodiscard]] const std::vector<Ends>& ends() const { return ends_; }
  /// By bus, the first one of its island.
  [[nodiscard]] const std::vector<int>& first_buses() const { return first_buses_; }
  /// By bus, for the MW injected by bus.
  [[nodiscard]] std::vector<double> solve(const std::vector<double>& injections) const;

 private:
  struct Factors;

  void find_islands();

  std::vector<std::string> names_;
  std::unordered_map<std::string, int> numbers_;
  std::vector<Ends> ends_;
  std::vector<int> first_buses_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace ecodispatch::checker
