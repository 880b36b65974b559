#pragma once

#include <functional>
#include <map>
#include <vector>

#include "lp/linear_program.hpp"
#include "problem/relaxation.hpp"
#include "problem/stated_lines.hpp"

namespace ecodispatch {

/// Writes the balances, coupling rows and lines of one scenario's outputs, whatever their columns are.
class RowWriter {
 public:
  /// Adds weight times what resource `i` gives of a quantity in period `t` to a sum. It may add columns.
  using Amount =
      std::function<void(Expression& sum, Quantity quantity, std::size_t t, std::size_t i, double weight)>;

  RowWriter(const Problem& problem, const Relaxation& relaxation, std::size_t scenario)
      : problem_(&problem), relaxation_(relaxation), scenario_(scenario) {}

  /// `others` stand beside the outputs. Call it before the other rows of the period.
  void add_balance(LinearProgram& program, std::size_t t, Expression others, const Amount& amount);
  /// In units of `unit`. Its label's item is its place in Problem::rows.
  void add_row(LinearProgram& program, const CouplingRow& row, const Amount& amount, double unit = 1);
  void add_all_lines(LinearProgram& program, std::size_t t, const Amount& amount);
  /// False if these outputs overload no line that is not stated.
  bool add_overloaded_lines(LinearProgram& program, std::size_t t, std::span<const double> power,
                            const Amount& amount);

  [[nodiscard]] const StatedLines& lines() const { return lines_; }
  /// The MW by which a point misses the rows that the relaxation lets it.
  [[nodiscard]] double missed(std::span<const double> x) const { return value_of(missed_, x); }

 private:
  /// Adds the columns by which a row may be missed to its sum.
  void let_miss(LinearProgram& program, const CouplingRow& row, Label label, double price, double unit,
                Expression& sum);
  void write(LinearProgram& program, const CouplingRow& row, std::size_t item, const Amount& amount,
             double unit);

  const Problem* problem_;
  Relaxation relaxation_;
  std::size_t scenario_;
  Expression balance_;  ///< The last one.
  Expression missed_;
  StatedLines lines_;
  std::map<std::pair<std::size_t, std::size_t>, Column>
      overloads_;  ///< By overload_key(), with contingencies.
};

/// A column for the regulation of `count` units, of which `on` are on and give `running` in all.
[[nodiscard]] Column add_regulation(LinearProgram& program, Label label, const Resource& unit,
                                    Quantity direction, double count, Column on, const Expression& running);

}  // namespace ecodispatch
