#pragma once

#include <cstddef>
#include <iosfwd>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// The reader of `stream`. It knows the form of a line, and nothing of the case.
namespace ecodispatch::cli {

inline constexpr std::size_t most_request_bytes = std::size_t{16} << 20;

/// One line. The members are its keys: see docs/real-time.md.
struct StreamRequest {
  template <typename Value>
  using ByName = std::vector<std::pair<std::string, Value>>;
  struct Limits {
    std::optional<double> pmin{};
    std::optional<double> pmax{};
  };

  std::string id{};  ///< As JSON; empty if there is none.
  std::optional<double> demand{};
  ByName<bool> available{};
  ByName<Limits> limits{};
  ByName<std::optional<double>> output{};
  ByName<double> prices{};
  ByName<std::optional<double>> caps{};
  ByName<double> fuel_prices{};
  ByName<std::vector<double>> offers{};
};

/// False at the end of the input. Of a line beyond the limit it keeps only enough to show that. Throws Error
/// if the input cannot be read.
[[nodiscard]] bool next_request_line(std::istream& input, std::string& line);

/// Throws Error for a bad line. The id is set first, so that the refusal can repeat it.
void read_request(const std::string& line, StreamRequest& request);

}  // namespace ecodispatch::cli
