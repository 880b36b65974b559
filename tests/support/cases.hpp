#pragma once

#include <catch2/catch.hpp>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatch.hpp"

namespace ecodispatch::test {

using Catch::Contains;

inline Approx near(double value, double tolerance = 1e-7) {
  return Approx(value).epsilon(0).margin(tolerance);
}
inline Approx relatively(double value, double tolerance) { return Approx(value).epsilon(tolerance); }

std::filesystem::path data_path(const std::string& name);
/// A case of the thesis, with the limits of one of its tables, or none.
Case thesis_case(const std::string& name, const std::string& table = "");

Unit unit_with_cost(const std::string& name, double pmin, double pmax, double cost_1, double cost_2 = 0);
Case case_of(std::vector<Unit> units, std::vector<double> demand);
/// A row per period, as in {"110", "011"}.
Commitment commitment_of(const std::vector<std::string>& rows);

/// A temporary folder of files, removed with the object.
class Scratch {
 public:
  explicit Scratch(const std::map<std::string, std::string>& files = {});
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

Case case_from(const std::map<std::string, std::string>& files, const ReadOptions& options = {});

}  // namespace ecodispatch::test
