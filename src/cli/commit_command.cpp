#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/print.hpp"
#include "ecodispatch/study/commit.hpp"

namespace ecodispatch::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

/// The first Ctrl-C ends the search, and a second one the program.
extern "C" void note_interrupt(int signal) {
  interrupted = 1;
  (void)std::signal(signal, SIG_DFL);
}

/// One line on the terminal, rewritten a few times a second once a run has lasted a second.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (shown_) std::cerr << "\r\x1b[K";
  }

  void show(const Progress& progress) {
    if (!on_terminal_ || progress.seconds < next_) return;
    next_ = progress.seconds + 0.25;
    shown_ = true;
    const auto amount = [](std::optional<double> value) {
      return value ? fmt::format("{:.9g}", *value) : "-";
    };
    const bool has_gap = progress.objective.value_or(0) != 0 && progress.bound;
    const std::string gap = has_gap ? fmt::format("{:.3g}%", 100 * (*progress.objective - *progress.bound) /
                                                                 std::abs(*progress.objective))
                                    : "-";
    std::cerr << "\r\x1b[K"
              << (progress.windows > 1 ? fmt::format("window {} of {}  ", progress.window, progress.windows)
                                       : "")
              << fmt::format("cost {}  bound {}  gap {}  {:.0f} s", amount(progress.objective),
                             amount(progress.bound), gap, progress.seconds)
              << (interrupted != 0 ? "  stopping" : "");
  }

 private:
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  bool shown_ = false;
  double next_ = 1;
};

Result commit_with_progress(const Case& system, CommitOptions options) {
  ProgressLine line;
  options.progress = [&](const Progress& progress) {
    line.show(progress);
    return interrupted == 0;
  };
  (void)std::signal(SIGINT, note_interrupt);
  return commit(system, options);
}

}  // namespace

ExitStatus run_commit(const Arguments& arguments) {
  CommitOptions options = arguments.commit;
  for (const auto method :
       {CommitMethod::dp, CommitMethod::milp, CommitMethod::priority, CommitMethod::paths}) {
    if (arguments.method == to_string(method)) options.method = method;
  }
  options.minimize = arguments.minimize;
  options.prices = prices_of(arguments);
  options.caps = caps_of(arguments);
  options.threads = arguments.threads;
  return print(commit_with_progress(load_case(arguments), options), arguments.json, detail_of(arguments));
}

}  // namespace ecodispatch::cli
