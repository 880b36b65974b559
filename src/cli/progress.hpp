#pragma once

#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/expand.hpp"

namespace ecodispatch::cli {

/// One line on the terminal, rewritten a few times a second once a run has lasted a second. From its making
/// on, the first Ctrl-C ends the search, and a second one the program.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  /// False after Ctrl-C.
  bool show(const Progress& progress);
  bool show(const SweepProgress& progress);

 private:
  [[nodiscard]] bool is_due(double seconds) const { return on_terminal_ && seconds >= next_; }
  void rewrite(const std::string& text, double seconds);

  bool on_terminal_;
  bool shown_ = false;
  double next_ = 1;
};

/// Runs a study that uses `options`, with a progress line.
template <typename Options, typename Study>
auto with_progress(Options& options, Study study) {
  ProgressLine line;
  options.progress = [&](const auto& progress) { return line.show(progress); };
  auto answer = study();
  options.progress = {};
  return answer;
}

}  // namespace ecodispatch::cli
