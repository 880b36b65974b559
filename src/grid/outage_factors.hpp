#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "grid/shift_factors.hpp"

namespace ecodispatch {

/// The flows after outages of branches (Wood and Wollenberg 1996, appendix 11A; Guler, Gross and Liu 2007).
/// With T_ab the flow on branch a per MW sent across branch b, the outage of the branches S leaves
///
///   f_l + LODF_lS f_S,    LODF_lS = T_lS (I - T_SS)^-1.
///
/// Factors fall with distance, so each monitored branch keeps only its large ones, the largest first, and a
/// bound on the rest. A screening stops at the first factor that is too small to matter. Where the rest could
/// matter, they come from one more sparse solve, so no factor is ever taken for 0.
class OutageFactors {
 public:
  using Branches = std::vector<std::size_t>;

  struct Flow {
    std::size_t outage;
    double flow;
  };

  /// No outage may split the network. Only the `monitored` branches can be screened.
  OutageFactors(std::shared_ptr<const ShiftFactors> network, std::vector<Branches> outages,
                Branches monitored, int threads);

  [[nodiscard]] const std::vector<Branches>& outages() const { return outages_; }
  [[nodiscard]] const Branches& monitored() const { return monitored_; }
  /// The weights of the flows before an outage in a branch's flow after it: 1 for its own, and the LODFs.
  [[nodiscard]] std::vector<std::pair<std::size_t, double>> weights(std::size_t branch,
                                                                    std::size_t outage) const;
  /// The same from the branch's shift factors, which all its outages share.
  [[nodiscard]] std::vector<std::pair<std::size_t, double>> weights(std::size_t branch, std::size_t outage,
                                                                    std::span<const double> by_bus) const;
  /// The greatest size among the flows that an outage interrupts.
  [[nodiscard]] double largest_lost(std::span<const double> flows) const;
  /// The outage after which a branch carries the most, if that is more than `limit` in either direction.
  [[nodiscard]] std::optional<Flow> worst(std::size_t branch, std::span<const double> flows,
                                          double largest_lost, double limit) const;

 private:
  /// The large factors of one branch.
  struct Screen {
    std::vector<double> factors{};  ///< For outages of one branch; padded with zeros.
    std::vector<std::int32_t> lost{}, outages{};
    /// For those of several: the outage, and the first of its factors in `joint_factors`.
    std::vector<std::pair<std::size_t, std::size_t>> joint{};
    std::vector<double> joint_factors{};
    double rest = 0;  ///< The greatest sum of the sizes of any other outage's factors.
  };
  struct Found;

  void screen_singles(std::span<const std::size_t> outages, Vector& angles, Found& found);
  void screen_joint(std::size_t outage);
  /// Calls visit(lost branch, LODF).
  template <typename Visit>
  void for_each_factor(std::size_t outage, std::span<const double> by_bus, Visit visit) const;

  std::shared_ptr<const ShiftFactors> network_;
  std::vector<Branches> outages_;
  Branches monitored_;
  Branches lost_;                              ///< Those that are in any outage.
  std::vector<std::vector<double>> inverses_;  ///< By outage: (I - T_SS)^-1, by rows.
  std::vector<Screen> screens_;                ///< By branch.
};

}  // namespace ecodispatch
