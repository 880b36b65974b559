#pragma once

#include <optional>
#include <vector>

#include "dispatch/program/program.hpp"
#include "problem/prices.hpp"
#include "problem/relaxation.hpp"

namespace ecodispatch {

/// Which of a Problem's rules a Program states. Leaving one out, or letting it be missed, relaxes it.
struct Scope : Relaxation {
  StatedLines lines{};
  const Commitment* ramps = nullptr;  ///< 1 where the ramps into that period are stated; null for everywhere.
  /// Narrower ranges for the outputs, or null. One that is a point makes no variable. Not with a B matrix.
  const Grid<Interval>* ranges = nullptr;
  Commitment charging{};  ///< 1 where a storage unit may only charge, and 0 only discharge. Empty for both.
  /// Per MW by which a ramp or a step of cycling may be missed. Modes and steps can leave a unit no freedom,
  /// and the interior-point method then needs such a bound on its multipliers.
  double change_price = unlimited;
  /// Likewise for a state of charge and for the ramp under an award, where the outputs are given.
  double level_price = unlimited;
};

/// A Problem whose Decisions are made as a Program, all periods at once, and the way back.
class Transcription {
 public:
  /// Both must stay in place.
  Transcription(const Problem& problem, const Scope& scope);

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] Solution solution(const ProgramPoint& point) const;
  [[nodiscard]] Multipliers multipliers(const ProgramPoint& point) const;
  /// Of the balances, of Problem::rows and of the lines, with whatever sign the point gives them.
  [[nodiscard]] std::vector<double> duals(const ProgramPoint& point) const;

  /// The variable of a unit that is on.
  [[nodiscard]] std::size_t output(std::size_t t, std::size_t i) const { return output_(t, i); }
  [[nodiscard]] std::size_t balance_row(std::size_t t) const { return rows_[t]; }

 private:
  static constexpr std::size_t none = SIZE_MAX;

  /// A row in the making.
  struct Sum {
    std::vector<Program::Term> terms{};
    double constant = 0;
  };

  /// A cap among many that overlap: see transcribed_windows.cpp.
  struct Window {
    std::size_t cap;  ///< In Problem::rows.
    std::size_t row;
    bool follows;  ///< Whether the row is the difference from the window before.
  };

  [[nodiscard]] bool is_ramped(std::size_t t, std::size_t i) const;
  [[nodiscard]] Interval range(std::size_t t, std::size_t i) const {
    return scope_.ranges != nullptr ? (*scope_.ranges)(t, i) : problem_.range(t, i);
  }
  /// It may be missed at `price`. Its slack variables reach `margin` further than they can be needed.
  std::size_t add_row(Sum sum, Interval bounds, double price = unlimited, double margin = 1);

  void add_outputs(std::size_t t);
  void add_kinks(std::size_t t, std::size_t i);
  void add_ramps(std::size_t t);
  void add_storage(std::size_t i);
  void add_awards(std::size_t t, std::size_t i, bool is_up);
  void add_cycling(std::size_t i);
  void add_change(Sum change, std::span<const Cycling::Piece> pieces);

  void add_output(Sum& sum, std::size_t t, std::size_t i, double weight) const;
  void add_spinning(Sum& sum, std::size_t t, std::size_t i, double weight);
  void add_regulation(Sum& sum, Quantity direction, std::size_t t, std::size_t i, double weight);
  void add_emission(Sum& sum, std::size_t pollutant, std::size_t t, std::size_t i, double weight) const;
  void add_amount(Sum& sum, Quantity quantity, std::size_t t, std::size_t i, double weight);
  std::size_t add_balance(std::size_t t);
  Sum activity_of(const CouplingRow& row);
  std::size_t add_coupling_row(const CouplingRow& row);
  void add_lines();

  /// Returns which of Problem::rows it has dealt with.
  std::vector<bool> add_windows();
  void add_window_group(std::span<const std::size_t> group);
  /// Returns a variable that equals the term over the periods [begin, end).
  std::size_t add_stretch(Term term, std::size_t begin, std::size_t end);

  /// How far above the price one more MW of this output would cost; infinite if the program lets it go no
  /// higher.
  [[nodiscard]] double premium(const ProgramPoint& point, std::size_t t, std::size_t i) const;
  /// The same for an output that only its narrower range holds down.
  [[nodiscard]] double premium_beyond_range(const Grid<double>& power, const UnitPrices& prices,
                                            std::size_t t, std::size_t i) const;
  [[nodiscard]] RowPrices row_prices(const ProgramPoint& point) const;
  /// `prices` is null without narrower ranges.
  [[nodiscard]] std::optional<double> marginal_price(const ProgramPoint& point, const Grid<double>& power,
                                                     const ResourcePrices* prices, std::size_t t) const;

  const Problem& problem_;
  const Scope& scope_;
  Program program_;
  Grid<std::size_t> output_;  ///< With all of Problem::columns().
  Grid<std::size_t> first_piece_;
  std::vector<std::size_t> rows_;  ///< Of the balances, of Problem::rows and of the lines; or `none`.
  std::vector<Window> windows_;
  double capacity_ = 0;
};

/// Adds the lines that `power` overloads to those that the scope states. False if there are none to add.
bool state_overloaded_lines(const Problem& problem, const Grid<double>& power, Scope& scope);

/// Gives storage that may not charge and discharge at once the charging and the states that its outputs mean.
void settle_storage(const Problem& problem, Grid<double>& power);

/// If those states overfill a storage unit or break a row, the program has burnt energy by charging and
/// discharging at once. This then holds each to the direction of its output. False if there is no need.
bool hold_storage_directions(const Problem& problem, const Grid<double>& power, Scope& scope);

/// Solves with `solve`, from a Transcription to a ProgramPoint, again and again until no line is overloaded.
template <typename Solve>
[[nodiscard]] Solution solve_with_lines(const Problem& problem, Scope& scope, Solve solve) {
  for (;;) {
    const Transcription transcription(problem, scope);
    Solution solution = transcription.solution(solve(transcription));
    if (!solution.solved() || !state_overloaded_lines(problem, solution.power, scope)) return solution;
  }
}

/// Whether a Program of this problem fits in a few gigabytes.
[[nodiscard]] bool fits_one_program(const Problem& problem);
[[nodiscard]] Solution too_large_for_one_program();

}  // namespace ecodispatch
