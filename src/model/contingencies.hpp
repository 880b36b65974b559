#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

namespace most {
inline constexpr std::size_t contingencies = 500'000;
inline constexpr std::size_t lines_lost_together = 100;
}  // namespace most

/// Tells which outages split an island, after one pass over the network (Pritchard and Thurimella 2011).
///
/// Each line outside a spanning forest gets 64 scrambled bits, and passes them round the cycle that it
/// closes, by exclusive or. A cycle crosses a cut an even number of times, so the bits of a cut cancel, and a
/// bridge has none. No split is therefore missed.
class NetworkCuts {
 public:
  explicit NetworkCuts(const std::vector<Line>& lines);

  [[nodiscard]] bool is_split_by(std::span<const std::size_t> lost) const;

 private:
  [[nodiscard]] std::size_t islands_without(std::span<const std::size_t> lost) const;

  std::size_t buses_ = 0;
  std::vector<std::pair<std::size_t, std::size_t>> ends_;
  std::vector<std::uint64_t> bits_;
};

/// What is wrong with the loss of these lines, in words that follow the name of a contingency.
[[nodiscard]] std::optional<std::string> outage_fault(const std::vector<Line>& lines,
                                                      std::span<const std::size_t> lost,
                                                      const NetworkCuts& cuts);

/// Names the lines that describe() does not tell from an earlier one: 3-4/2, 3-4/3.
void number_parallel_lines(std::vector<Line>& lines);

/// Adds a warning that these contingencies are left out, if there are any.
void warn_of_splits(const std::vector<std::string>& names, Case& system);

/// Whether a contingency could overload a line.
[[nodiscard]] bool has_emergency_limits(const Case& system);

/// Throws Error for a fault in the contingencies or the emergency limits by period.
void validate_contingencies(const Case& system);

}  // namespace ecodispatch
