#pragma once

#include <optional>
#include <vector>

#include "commit/lagrange/row_kernels.hpp"
#include "commit/lagrange/updated_cholesky.hpp"

namespace ecodispatch {

/// Finishes the Master's quadratic program where moves between two plans crawl, as they do when many rows are
/// nearly parallel. It is an active-set method (Kiwiel 1986; Frangioni 1996) over choices, each of which
/// shares a fixed weight among its options.
///
/// A move shifts weight from a choice's reference option to another that has some. With D their differences
/// in the rows whose prices are not at a limit, and g those of their reduced costs, Newton's direction solves
///
///   step * D'D x = -g.
///
/// An exact line search follows it until an option has no weight left. Once g is small, the options with the
/// least reduced costs come in.
class ActiveSet {
 public:
  /// Its activity is either dense or a bounded column's, or it has none.
  struct Option {
    double weight;
    double cost;
    const double* activity = nullptr;
    const BoundedColumn* column = nullptr;
  };

  /// All must stay in place. `raw` and `prices` are as in Master, and follow the weights.
  ActiveSet(const Vector& lowest, const Vector& highest, double step, Vector& raw, Vector& prices);

  /// Outside `ranges`, its options have the same activity.
  void add_choice(std::span<const Option> options, Ranges ranges);
  /// Until the choices together could gain less than `tolerance`.  It may give up, with better weights than
  /// it found.
  void solve(double tolerance);
  /// The options count in the order in which they were added.
  [[nodiscard]] double weight(std::size_t option) const { return options_[option].weight; }

 private:
  struct Choice {
    std::size_t begin;  ///< Of its options.
    std::size_t end;
    std::size_t reference;
    std::vector<RowRange> ranges;
  };
  struct Move {
    std::size_t choice;
    std::size_t option;
    Vector difference;
  };
  /// How far to go, and the option that then has no weight left, if any.
  struct Length {
    double value;
    std::optional<std::size_t> emptied{};
  };

  [[nodiscard]] Ranges ranges_of(const Move& move) const { return choices_[move.choice].ranges; }
  [[nodiscard]] double reduced_cost_of(const Choice& choice, const Option& option) const;
  /// Appends a move to the factor of the `count` before it.
  void factor_move(std::size_t count);
  void add_move(std::size_t choice, std::size_t option);
  void remove_move(std::size_t k);
  /// Makes its heaviest option the reference, and gives every other that has weight a move.
  void open_choice(std::size_t choice);
  /// Gives moves to the options that could gain the most. Returns what all the choices could.
  double bring_in_options();
  /// Sets x_ and change_. Returns the slope of the objective along them.
  double find_direction();
  [[nodiscard]] Length longest_length();
  [[nodiscard]] double best_length(double slope, double longest) const;
  void advance(Length length);
  void follow_rows();

  const Vector& lowest_;
  const Vector& highest_;
  double step_;
  Vector& raw_;
  Vector& prices_;
  std::vector<Option> options_;
  std::vector<bool> has_move_;  ///< By option.
  std::vector<Choice> choices_;
  std::vector<Move> moves_;
  UpdatedCholesky factor_;
  Vector is_free_;               ///< By row: 1 if the factor counts it, and else 0.
  std::vector<double> x_;        ///< By move.
  std::vector<double> outflow_;  ///< By choice: the sum of its moves' x_.
  Vector change_;                ///< Of the activity, by row.
  Vector masked_;
  std::vector<double> scratch_;
};

}  // namespace ecodispatch
