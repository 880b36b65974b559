#pragma once

#include <map>
#include <string>

namespace ecodispatch {

/// What to minimise.
struct Goal {
  std::string minimize = "cost";           ///< "cost", "fuel" or a pollutant.
  std::map<std::string, double> prices{};  ///< Added per unit of each pollutant.
};

}  // namespace ecodispatch
