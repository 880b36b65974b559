#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/written.hpp"

namespace ecodispatch {

struct ExportOptions {
  std::string minimize{};                  ///< "cost", "fuel" or a pollutant; by default Case::minimize.
  std::map<std::string, double> prices{};  ///< Added to the objective per unit of each pollutant.
  std::vector<Cap> caps{};                 ///< Beside the case's own.
  double tolerance = 1e-4;                 ///< The share by which a cut may lie under its curve.
};

/// Writes the commitment problem whole or not at all: in LP format if the name has .lp, otherwise as MPS, and
/// packed if it ends in .gz. Throws Error for bad input or a B matrix.
ExportedModel export_model(const Case& system, const std::filesystem::path& file,
                           const ExportOptions& options = {});

}  // namespace ecodispatch
