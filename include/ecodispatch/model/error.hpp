#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace ecodispatch {

/// Where in the input something stands. Parts that do not apply are empty or 0.
struct Location {
  std::string file{};
  std::size_t row = 0;  ///< The line of the file, from 1, as an editor counts it.
  std::string column{};
};

/// Bad input, or a case that the chosen method cannot model. An infeasible case is a Status, not an Error.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& cause) : Error({}, cause) {}
  Error(Location where, std::string cause);

  [[nodiscard]] const Location& where() const { return where_; }
  [[nodiscard]] const std::string& cause() const { return cause_; }

 private:
  Location where_;
  std::string cause_;
};

}  // namespace ecodispatch
