#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch::bench {

/// The yardsticks for the kernel, on a fleet whose costs are quadratic or cubic with a rising slope.
class Baselines {
 public:
  explicit Baselines(const Case& system);

  /// The textbook's lambda iteration: bisects, one unit at a time, until the balance is within 1e-6 MW.
  double bisect(double demand);
  /// One vectorised pass that sets every output for a given lambda. Returns their sum.
  double vector_pass(double lambda);
  /// Of the last outputs.
  [[nodiscard]] double cost() const;

 private:
  using Array = std::vector<double, boost::alignment::aligned_allocator<double, 64>>;

  const Case& system_;
  bool is_cubic_ = false;
  Array c1_, c2_, c3_, inverse_, pmin_, pmax_, first_slope_, last_slope_, power_;
  double lowest_slope_ = unlimited;
  double highest_slope_ = -unlimited;
};

}  // namespace ecodispatch::bench
