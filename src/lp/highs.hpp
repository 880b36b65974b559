#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "lp/linear_program.hpp"
#include "model/deadline.hpp"

// The one place that knows HiGHS. It uses the C API, since a packaged library may have another C++ ABI.
//
// HiGHS keeps a pool of threads for each thread that calls it, and refuses a run that asks for another size.
// Every run here is on a thread of ours, so a program that uses HiGHS itself neither disturbs us nor is
// disturbed.
namespace ecodispatch {

struct LpAnswer {
  enum class Status { optimal, infeasible, stopped };

  Status status = Status::stopped;
  std::vector<double> x{};              ///< The best point, if there is one.
  std::vector<double> duals{};          ///< By row, of a linear program.
  std::vector<double> reduced_costs{};  ///< By column, likewise.
  double objective = unlimited;
  double bound = -unlimited;  ///< Proved.
};

/// What a mixed-integer search is run for. The presolve of HiGHS 1.15 cuts off the optimum of some of our
/// models, so no bound and no verdict of infeasibility may rest on it.
enum class MipGoal {
  proof,   ///< Without the presolve.
  points,  ///< With it. The answer is never `optimal` or `infeasible`, and no bound is given.
};

struct MipSettings {
  MipGoal goal = MipGoal::proof;
  double gap = 0;
  Deadline* deadline = nullptr;
  Expression start{};  ///< Values of integer columns to begin from.
  /// Called with each better point and its objective.
  std::function<void(std::span<const double>, double)> on_solution{};
  /// Called whenever the best objective or the bound has changed. False stops the search.
  std::function<bool(double, double)> keep_going{};
};

/// Some of HiGHS's steps read no clock for minutes, so a large program is solved in a child process, which is
/// killed at the deadline. The callbacks run on the calling thread.
[[nodiscard]] LpAnswer solve_mip(const LinearProgram& program, const MipSettings& settings);

/// Asked often while a linear program is solved. False stops it.
using LpWatch = std::function<bool()>;

/// Does work that solves many small programs on one thread, which is far cheaper than a thread for each.
void with_one_solver_thread(const std::function<void()>& work);

/// The simplex method's status of each column and row.
struct LpBasis {
  std::vector<int> columns{};
  std::vector<int> rows{};
};

/// For a program without integers, and with little for a presolve to find.
[[nodiscard]] LpAnswer solve_lp(const LinearProgram& program, const LpWatch& goes_on = {});
/// The same from a basis, which it replaces by the last. That may be empty, or of a program that has since
/// gained rows and columns.
[[nodiscard]] LpAnswer solve_lp(const LinearProgram& program, const LpWatch& goes_on, LpBasis& basis);

/// The program without its integrality. Rows, and columns that only those have, may be added between solves,
/// which start from the last basis.
class LpRelaxation {
 public:
  /// Rows may be missed by `tolerance`.
  explicit LpRelaxation(const LinearProgram& program, double tolerance = 1e-7);

  [[nodiscard]] LpAnswer solve(const LpWatch& goes_on = {});

 private:
  const LinearProgram& program_;
  std::shared_ptr<void> highs_;
  std::size_t rows_passed_;
};

}  // namespace ecodispatch
