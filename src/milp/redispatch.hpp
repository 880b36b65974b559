#pragma once

#include <span>
#include <vector>

#include "milp/row_writer.hpp"

namespace ecodispatch {

/// What a security scenario sees of the planned schedule in one period.
struct PlannedColumns {
  std::vector<Column> on{}, power{}, total{};  ///< By unit, as in GroupColumns.
  std::vector<Expression> quick_start{};       ///< Likewise.
  Column more_demand = 0;
};

/// The outputs and rules of one security scenario in one period: Eco-SCUC, eqs. 28 to 36.
class Redispatch {
 public:
  Redispatch(LinearProgram& program, const Problem& problem, std::size_t scenario, std::size_t t,
             PlannedColumns planned, const Relaxation& relaxation);

  [[nodiscard]] std::size_t scenario() const { return scenario_; }
  [[nodiscard]] std::size_t period() const { return period_; }
  /// By unit.
  [[nodiscard]] const std::vector<Column>& columns() const { return outputs_; }
  [[nodiscard]] std::vector<double> outputs(std::span<const double> x) const;
  [[nodiscard]] double missed(std::span<const double> x) const { return rows_.missed(x); }

  void add_all_lines(LinearProgram& program) { rows_.add_all_lines(program, period_, amounts_in(program)); }
  /// False if there are none.
  bool add_overloaded_lines(LinearProgram& program, std::span<const double> x) {
    return rows_.add_overloaded_lines(program, period_, outputs(x), amounts_in(program));
  }

 private:
  /// Without the output of starts and stops.
  [[nodiscard]] Expression running(std::size_t i) const;
  [[nodiscard]] RowWriter::Amount amounts_in(LinearProgram& program) const;

  const Problem* problem_;
  std::size_t scenario_;
  std::size_t period_;
  std::vector<Column> outputs_;
  PlannedColumns planned_;
  RowWriter rows_;
};

}  // namespace ecodispatch
