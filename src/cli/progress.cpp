#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <iostream>

namespace ecodispatch::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

extern "C" void note_interrupt(int signal) {
  interrupted = 1;
  (void)std::signal(signal, SIG_DFL);
}

}  // namespace

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) != 0) {
  (void)std::signal(SIGINT, note_interrupt);
}

ProgressLine::~ProgressLine() {
  if (shown_) std::cerr << "\r\x1b[K";
}

bool ProgressLine::show(const Progress& progress) {
  if (!on_terminal_ || progress.seconds < next_) return interrupted == 0;
  next_ = progress.seconds + 0.25;
  shown_ = true;
  const auto amount = [](std::optional<double> value) { return value ? fmt::format("{:.9g}", *value) : "-"; };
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
  return interrupted == 0;
}

}  // namespace ecodispatch::cli
