#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace ecodispatch::test {

struct Run {
  int status;
  std::string out;
  std::string err;

  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(out); }
};

/// Runs the command from the project's folder. `arguments` go through the shell.
Run run_program(const std::string& arguments, const std::string& input = "");

}  // namespace ecodispatch::test
