#include "check/bus_angles.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <cmath>
#include <optional>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch::checker {

/// LDL' solves several times faster than LU, but does not pivot, which negative reactances may need.
struct BusAngles::Factors {
  using Matrix = Eigen::SparseMatrix<double>;

  explicit Factors(const Matrix& susceptance) : symmetric(susceptance) {
    if (symmetric.info() == Eigen::Success && is_accurate(susceptance)) return;
    if (pivoted.emplace(susceptance).info() != Eigen::Success)
      throw Error({"lines.csv"}, "the reactances cancel, so the flows are undefined");
  }

  /// Judged by the backward error of one solve.
  [[nodiscard]] bool is_accurate(const Matrix& susceptance) const {
    constexpr double most_error = 1e-13;
    const Eigen::VectorXd probe = Eigen::VectorXd::LinSpaced(susceptance.rows(), 1, 2);
    const Eigen::VectorXd angles = symmetric.solve(probe);
    const Eigen::VectorXd sizes = susceptance.cwiseAbs() * angles.cwiseAbs();
    return ((susceptance * angles - probe).array().abs() <= most_error * sizes.array()).all();
  }

  Eigen::SimplicialLDLT<Matrix> symmetric;
  std::optional<Eigen::SparseLU<Matrix>> pivoted;
};

BusAngles::BusAngles(const Case& system) : names_(buses(system)) {
  for (const std::string& bus : names_) numbers_.emplace(bus, static_cast<int>(numbers_.size()));
  std::vector<Eigen::Triplet<double>> entries;
  for (const Line& line : system.lines) {
    const auto [from, to] = ends_.emplace_back(Ends{number_of(line.from), number_of(line.to)});
    entries.insert(
        entries.end(),
        {{from, from, 1 / line.x}, {to, to, 1 / line.x}, {from, to, -1 / line.x}, {to, from, -1 / line.x}});
  }
  find_islands();
  // A path to ground in each island fixes its angles, and carries nothing if its injections sum to 0.
  const double ground = system.lines.empty() ? 1 : 1 / std::abs(system.lines.front().x);
  for (int bus = 0; bus < std::ssize(names_); ++bus) {
    if (first_buses_[bus] == bus) entries.emplace_back(bus, bus, ground);
  }
  Factors::Matrix susceptance(std::ssize(names_), std::ssize(names_));
  susceptance.setFromTriplets(entries.begin(), entries.end());
  factors_ = std::make_unique<Factors>(susceptance);
}

BusAngles::~BusAngles() = default;

void BusAngles::find_islands() {
  std::vector<std::vector<int>> neighbours(names_.size());
  for (const auto& [from, to] : ends_) {
    neighbours[from].push_back(to);
    neighbours[to].push_back(from);
  }
  first_buses_.assign(names_.size(), -1);
  for (int first = 0; first < std::ssize(names_); ++first) {
    for (std::vector<int> reached = {first}; !reached.empty();) {
      const int bus = reached.back();
      reached.pop_back();
      if (first_buses_[bus] >= 0) continue;
      first_buses_[bus] = first;
      reached.insert(reached.end(), neighbours[bus].begin(), neighbours[bus].end());
    }
  }
}

std::vector<double> BusAngles::solve(const std::vector<double>& injections) const {
  std::vector<double> angles(injections.size());
  const Eigen::Map<const Eigen::VectorXd> given(injections.data(), std::ssize(injections));
  Eigen::Map<Eigen::VectorXd> found(angles.data(), std::ssize(angles));
  if (factors_->pivoted) {
    found = factors_->pivoted->solve(Eigen::VectorXd(given)).eval();
  } else {
    found = factors_->symmetric.solve(given);
  }
  return angles;
}

}  // namespace ecodispatch::checker
