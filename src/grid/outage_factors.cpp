#include "grid/outage_factors.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

/// A branch keeps the factors from this size on. It sets the speed and the memory, and no answer.
constexpr double large_factor = 0.004;

/// The greatest size of own + factor * flow, among the first factors. It stops where one is within `room`.
VECTORISED double heaviest_after(double own, const double* factors, const std::int32_t* lost,
                                 std::size_t count, const double* flows, double room) {
  Lanes most{};
  for (std::size_t k = 0; k < count && std::abs(factors[k]) > room; k += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double size = std::abs(own + factors[k + lane] * flows[lost[k + lane]]);
      most[lane] = size > most[lane] ? size : most[lane];
    }
  }
  return std::ranges::max(most);
}

/// By branch: the LODFs of eight outages, and the greatest size among them.
VECTORISED void distribute(std::span<const ShiftFactors::Branch> branches,
                           std::span<const std::size_t> monitored, const double* angles,
                           const Lanes& inverses, double* factors, double* largest) {
  for (std::size_t m = 0; m < monitored.size(); ++m) {
    const ShiftFactors::Branch& branch = branches[monitored[m]];
    const double susceptance = 1 / branch.reactance;
    double most = 0;
#pragma omp simd reduction(max : most)
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double factor = (angles[branch.from * lanes + lane] - angles[branch.to * lanes + lane]) *
                            susceptance * inverses[lane];
      factors[m * lanes + lane] = factor;
      most = std::abs(factor) > most ? std::abs(factor) : most;
    }
    largest[m] = most;
  }
}

}  // namespace

/// What one thread finds, by monitored branch.
struct OutageFactors::Found {
  std::vector<std::vector<std::pair<double, std::size_t>>> large;  ///< Each with its outage.
  std::vector<double> rest;
  std::vector<double> factors, largest;
};

OutageFactors::OutageFactors(std::shared_ptr<const ShiftFactors> network, std::vector<Branches> outages,
                             Branches monitored, int threads)
    : network_(std::move(network)),
      outages_(std::move(outages)),
      monitored_(std::move(monitored)),
      inverses_(outages_.size()),
      screens_(network_->branches().size()) {
  std::vector<std::size_t> singles;
  for (std::size_t outage = 0; outage < outages_.size(); ++outage) {
    lost_.insert(lost_.end(), outages_[outage].begin(), outages_[outage].end());
    outages_[outage].size() == 1 ? singles.push_back(outage) : screen_joint(outage);
  }
  const std::size_t count = monitored_.size();
  threads = threads_for(singles.size() * screens_.size() / lanes, threads);
  std::vector<Found> found(
      threads, {std::vector<std::vector<std::pair<double, std::size_t>>>(count), std::vector<double>(count),
                std::vector<double>(count * lanes), std::vector<double>(count)});
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; ++thread) {
    Vector angles;
    for (std::size_t k = thread * lanes; k < singles.size(); k += threads * lanes)
      screen_singles(std::span(singles).subspan(k, std::min(lanes, singles.size() - k)), angles,
                     found[thread]);
  }
  for (const std::vector<double>& inverse : inverses_) {
    if (!std::ranges::all_of(inverse, [](double value) { return std::abs(value) < 1e13; }))
      throw Error({"lines.csv"}, "the reactances cancel after a contingency, so the flows are undefined");
  }
#pragma omp parallel for num_threads(threads)
  for (std::size_t m = 0; m < count; ++m) {
    Screen& screen = screens_[monitored_[m]];
    std::vector<std::pair<double, std::size_t>> large;
    for (Found& own : found) {
      large.insert(large.end(), own.large[m].begin(), own.large[m].end());
      own.large[m] = {};
      screen.rest = std::max(screen.rest, own.rest[m]);
    }
    std::ranges::sort(large, {},
                      [](const auto& entry) { return std::pair(-std::abs(entry.first), entry.second); });
    screen.factors.resize(padded(large.size()));
    screen.lost.resize(screen.factors.size());
    screen.outages.resize(large.size());
    for (std::size_t k = 0; k < large.size(); ++k) {
      screen.factors[k] = large[k].first;
      screen.lost[k] = static_cast<std::int32_t>(outages_[large[k].second].front());
      screen.outages[k] = static_cast<std::int32_t>(large[k].second);
    }
  }
}

void OutageFactors::screen_singles(std::span<const std::size_t> outages, Vector& angles, Found& found) {
  const std::span<const ShiftFactors::Branch> branches = network_->branches();
  Branches lost;
  for (const std::size_t outage : outages) lost.push_back(outages_[outage].front());
  network_->transfer_angles(lost, angles);
  Lanes inverses{};
  for (std::size_t lane = 0; lane < lost.size(); ++lane) {
    const auto [from, to, reactance] = branches[lost[lane]];
    inverses[lane] = 1 / (1 - (angles[from * lanes + lane] - angles[to * lanes + lane]) / reactance);
    inverses_[outages[lane]] = {inverses[lane]};
  }
  distribute(branches, monitored_, angles.data(), inverses, found.factors.data(), found.largest.data());
  for (std::size_t m = 0; m < monitored_.size(); ++m) {
    if (found.largest[m] < large_factor) {
      found.rest[m] = std::max(found.rest[m], found.largest[m]);
      continue;
    }
    for (std::size_t lane = 0; lane < lost.size(); ++lane) {
      const double factor = found.factors[m * lanes + lane];
      if (lost[lane] == monitored_[m]) continue;
      if (std::abs(factor) >= large_factor) {
        found.large[m].emplace_back(factor, outages[lane]);
      } else {
        found.rest[m] = std::max(found.rest[m], std::abs(factor));
      }
    }
  }
}

void OutageFactors::screen_joint(std::size_t outage) {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Branches& lost = outages_[outage];
  const std::size_t size = lost.size();
  std::vector<std::vector<double>> transfers;
  for (const std::size_t branch : lost) {
    std::vector<double> injections(network_->buses());
    injections[network_->branches()[branch].from] = 1;
    injections[network_->branches()[branch].to] = -1;
    transfers.push_back(network_->flows(std::move(injections)));
  }
  std::vector<double>& inverse = inverses_[outage];
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b) inverse.push_back((a == b ? 1 : 0) - transfers[b][lost[a]]);
  }
  Eigen::Map<Matrix> matrix(inverse.data(), std::ssize(lost), std::ssize(lost));
  matrix = Matrix(matrix).inverse();
  std::vector<double> factors(size);
  for (const std::size_t branch : monitored_) {
    if (std::ranges::count(lost, branch) > 0) continue;
    double sum = 0;
    for (std::size_t b = 0; b < size; ++b) {
      factors[b] = 0;
      for (std::size_t a = 0; a < size; ++a) factors[b] += transfers[a][branch] * inverse[a * size + b];
      sum += std::abs(factors[b]);
    }
    Screen& screen = screens_[branch];
    if (sum < large_factor) {
      screen.rest = std::max(screen.rest, sum);
      continue;
    }
    screen.joint.emplace_back(outage, screen.joint_factors.size());
    screen.joint_factors.insert(screen.joint_factors.end(), factors.begin(), factors.end());
  }
}

template <typename Visit>
void OutageFactors::for_each_factor(std::size_t outage, std::span<const double> by_bus, Visit visit) const {
  const Branches& lost = outages_[outage];
  for (std::size_t b = 0; b < lost.size(); ++b) {
    double factor = 0;
    for (std::size_t a = 0; a < lost.size(); ++a) {
      const ShiftFactors::Branch& branch = network_->branches()[lost[a]];
      factor += (by_bus[branch.from] - by_bus[branch.to]) * inverses_[outage][a * lost.size() + b];
    }
    visit(lost[b], factor);
  }
}

std::vector<std::pair<std::size_t, double>> OutageFactors::weights(std::size_t branch,
                                                                   std::size_t outage) const {
  return weights(branch, outage, network_->row(std::array{std::pair(branch, 1.0)}));
}

std::vector<std::pair<std::size_t, double>> OutageFactors::weights(std::size_t branch, std::size_t outage,
                                                                   std::span<const double> by_bus) const {
  if (std::ranges::count(outages_[outage], branch) > 0) return {};
  std::vector<std::pair<std::size_t, double>> all = {{branch, 1}};
  for_each_factor(outage, by_bus, [&](std::size_t lost, double factor) { all.emplace_back(lost, factor); });
  return all;
}

double OutageFactors::largest_lost(std::span<const double> flows) const {
  double largest = 0;
  for (const std::size_t branch : lost_) largest = std::max(largest, std::abs(flows[branch]));
  return largest;
}

std::optional<OutageFactors::Flow> OutageFactors::worst(std::size_t branch, std::span<const double> flows,
                                                        double largest_lost, double limit) const {
  const Screen& screen = screens_[branch];
  const double own = flows[branch];
  std::optional<Flow> found;
  const auto consider = [&](std::size_t outage, double flow) {
    if (!(std::abs(flow) > limit)) return;
    limit = std::abs(flow);
    found = {outage, flow};
  };
  const double heaviest =
      heaviest_after(own, screen.factors.data(), screen.lost.data(), screen.factors.size(), flows.data(),
                     (limit - std::abs(own)) / std::max(largest_lost, 1e-9));
  for (std::size_t k = 0; limit < heaviest && k < screen.outages.size(); ++k)
    consider(screen.outages[k], own + screen.factors[k] * flows[screen.lost[k]]);
  for (const auto& [outage, first] : screen.joint) {
    double flow = own;
    for (std::size_t k = 0; k < outages_[outage].size(); ++k)
      flow += screen.joint_factors[first + k] * flows[outages_[outage][k]];
    consider(outage, flow);
  }
  if (std::abs(own) + screen.rest * largest_lost <= limit) return found;
  const std::vector<double> by_bus = network_->row(std::array{std::pair(branch, 1.0)});
  for (std::size_t outage = 0; outage < outages_.size(); ++outage) {
    double flow = own;
    for_each_factor(outage, by_bus, [&](std::size_t lost, double factor) { flow += factor * flows[lost]; });
    if (std::abs(flow) > limit && std::ranges::count(outages_[outage], branch) == 0) consider(outage, flow);
  }
  return found;
}

}  // namespace ecodispatch
