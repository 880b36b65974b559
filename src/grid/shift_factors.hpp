#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "model/machine.hpp"

namespace ecodispatch {

/// The DC power flow of a network, from one sparse factorisation. No dense matrix is formed:
/// a line's shift factors are one more solve, made only for the lines that bind. Each island's first bus is
/// its slack.
class ShiftFactors {
 public:
  struct Branch {
    std::size_t from;
    std::size_t to;
    double reactance;
  };

  /// `islands` is by bus. Throws Error if the reactances leave the flows undefined.
  ShiftFactors(std::span<const std::size_t> islands, std::vector<Branch> branches);
  ShiftFactors(const ShiftFactors&) = delete;
  ShiftFactors& operator=(const ShiftFactors&) = delete;
  ~ShiftFactors();

  [[nodiscard]] std::span<const Branch> branches() const { return branches_; }
  [[nodiscard]] std::size_t buses() const { return buses_; }
  /// By branch, for MW injected by bus.
  [[nodiscard]] std::vector<double> flows(std::vector<double> injections) const;
  /// By bus: the weighted sum of the flows on these branches, per MW sent from that bus to its slack.
  [[nodiscard]] std::vector<double> row(std::span<const std::pair<std::size_t, double>> weights) const;

  /// By bus and then by lane: the angles per MW sent from one end of `across[lane]` to the other. What
  /// follows them in `angles` is workspace.
  void transfer_angles(std::span<const std::size_t> across, Vector& angles) const;

 private:
  /// Replaces injections by angles.
  void solve(std::span<double> values) const;

  struct Factors;
  std::size_t buses_;
  std::vector<std::size_t> slacks_;
  std::vector<Branch> branches_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace ecodispatch
