#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace ecodispatch {

/// The number of the option that is taken.
using Choice = std::uint8_t;

inline constexpr Choice unfixed = UINT8_MAX;

enum StorageDirection : Choice { only_discharging, only_charging, both_directions };

/// The discrete decisions of one resource. Once they are made, its outputs are a convex problem. As fixings,
/// a list may be empty and a choice `unfixed`.
struct Decisions {
  std::vector<Choice> on{};     ///< By period: 1 or 0.
  std::vector<Choice> tiers{};  ///< By pollutant: the stair of Resource::tiers. Empty without tiers.
  std::vector<Choice> modes{};  ///< By period; 0 while off. Empty for a resource with one mode.
  std::vector<Choice>
      steps{};  ///< By period: the Cycling::Piece::step that leads into it. Empty for one step.
  /// By period, of a storage unit that needs one: a StorageDirection, or `unfixed` while it is idle.
  std::vector<Choice> directions{};

  /// Whether a plan with these decisions keeps to the fixings.
  [[nodiscard]] bool obey(const Decisions& fixed) const;
  bool operator==(const Decisions&) const = default;
};

using Aspect = std::vector<Choice> Decisions::*;

/// In the order in which they are best decided.
inline constexpr std::array<Aspect, 4> aspects = {&Decisions::on, &Decisions::tiers, &Decisions::modes,
                                                  &Decisions::steps};

[[nodiscard]] inline bool allows(const std::vector<Choice>& fixed, std::size_t k, std::size_t choice) {
  return fixed.empty() || fixed[k] == unfixed || fixed[k] == choice;
}

inline bool Decisions::obey(const Decisions& fixed) const {
  for (const Aspect aspect : aspects) {
    for (std::size_t k = 0; k < (fixed.*aspect).size(); ++k) {
      if (!allows(fixed.*aspect, k, (this->*aspect)[k])) return false;
    }
  }
  for (std::size_t t = 0; t < fixed.directions.size(); ++t) {
    if (directions[t] != unfixed && !allows(fixed.directions, t, directions[t])) return false;
  }
  return true;
}

}  // namespace ecodispatch
