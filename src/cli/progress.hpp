#pragma once

#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/expand.hpp"

namespace ecodispatch::cli {

/// One line on the terminal, rewritten a few times a second once a run has lasted a second. From the first
/// report on, Ctrl-C ends the search. A second one ends the program, and so does a search that goes on too
/// long.
class ProgressLine {
 public:
  /// Without a time limit, it tells how to end the search.
  explicit ProgressLine(bool has_time_limit);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  /// False after Ctrl-C.
  bool show(const Progress& progress);
  bool show(const SweepProgress& progress);

 private:
  [[nodiscard]] bool is_due(double seconds);
  void rewrite(const std::string& text, double seconds);

  bool on_terminal_;
  bool has_time_limit_;
  bool handles_interrupts_ = false;
  bool shown_ = false;
  double next_ = 1;
  std::size_t window_ = 0;
};

/// Runs a study that uses `options`, with a progress line.
template <typename Options, typename Study>
auto with_progress(Options& options, Study study) {
  bool has_time_limit = false;
  if constexpr (requires { options.time_limit; }) has_time_limit = options.time_limit < unlimited;
  ProgressLine line(has_time_limit);
  options.progress = [&](const auto& progress) { return line.show(progress); };
  auto answer = study();
  options.progress = {};
  return answer;
}

}  // namespace ecodispatch::cli
