#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

// What the studies that write files say of them.
namespace ecodispatch {

struct ExportedModel {
  struct CapError {
    std::string cap{};
    double error = 0;  ///< The most by which the model can overstate its emissions.
  };

  std::size_t columns = 0;
  std::size_t integers = 0;
  std::size_t rows = 0;
  double tolerance = 0;  ///< The share by which a cut can lie under its curve; 0 if the model is exact.
  double objective_error =
      0;  ///< The most by which the model can understate an objective, with every unit on.
  std::vector<CapError> caps{};                  ///< Those on curved emissions.
  std::map<std::string, std::string> renamed{};  ///< The units that have another name in the file.
  std::string note{};
  std::vector<std::string> warnings{};
};

/// A synthetic case whose optimum changes if one rule is misread.
struct SuiteCase {
  std::string name{};
  std::string rule{};     ///< That `verify` then names; "cost" or "optimality" if none is broken.
  std::string mistake{};  ///< A typical misreading.
  double optimum = 0;
  double optimum_if_mistaken = 0;
  bool has_pglib_uc = false;
};

struct Suite {
  std::vector<SuiteCase> cases{};
  std::string note{};
};

}  // namespace ecodispatch
