#pragma once

#include <optional>
#include <vector>

#include "dispatch/program/program.hpp"

namespace ecodispatch {

/// Which of a Problem's rules a Program states. Leaving one out, or letting it be missed, relaxes it.
struct Scope {
  /// A rule holds in the periods before `hard`, may be missed at 1 per MW before `soft`, and is then dropped.
  struct Periods {
    std::size_t hard = SIZE_MAX;
    std::size_t soft = 0;
  };

  Periods balance{};
  Periods reserve{};
  const Commitment* ramps = nullptr;  ///< 1 where the ramps into that period are stated; null for everywhere.
};

/// A Problem as a Program, all periods at once, and the way back.
class Transcription {
 public:
  Transcription(const Problem& problem, const Scope& scope);

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] Solution solution(const ProgramPoint& point) const;

  /// The variable of a unit that is on.
  [[nodiscard]] std::size_t output(std::size_t t, std::size_t i) const { return output_(t, i); }
  [[nodiscard]] std::size_t balance_row(std::size_t t) const { return *balance_rows_[t]; }
  [[nodiscard]] std::size_t limit_row(std::size_t k) const { return limit_rows_[k]; }

 private:
  using Terms = std::vector<Program::Term>;

  [[nodiscard]] bool is_ramped(std::size_t t, std::size_t i) const;
  void add_outputs(std::size_t t);
  void add_kinks(std::size_t t, std::size_t i);
  void add_balance(std::size_t t);
  void add_ramps(std::size_t t);
  void add_reserve(std::size_t t);
  void add_limit(const Limit& limit);
  [[nodiscard]] std::optional<double> marginal_price(const ProgramPoint& point, std::span<const double> power,
                                                     std::size_t t) const;

  const Problem& problem_;
  Scope scope_;
  Program program_;
  Grid<std::size_t> output_;
  Grid<std::size_t> first_piece_;
  std::vector<std::optional<std::size_t>> balance_rows_;
  std::vector<std::size_t> limit_rows_;
  double capacity_ = 0;
};

/// Whether a Program of this problem fits in a few gigabytes.
[[nodiscard]] bool fits_one_program(const Problem& problem);
[[nodiscard]] Solution too_large_for_one_program();

}  // namespace ecodispatch
