#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <iostream>
#include <utility>

namespace ecodispatch::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

/// After Ctrl-C, for a step that reads no clock.
constexpr unsigned most_seconds_to_stop = 5;

extern "C" void end_program(int /*signal*/) { (void)std::raise(SIGINT); }

extern "C" void note_interrupt(int signal) {
  interrupted = 1;
  (void)std::signal(signal, SIG_DFL);
  (void)std::signal(SIGALRM, end_program);
  alarm(most_seconds_to_stop);
}

}  // namespace

ProgressLine::ProgressLine(bool has_time_limit)
    : on_terminal_(isatty(STDERR_FILENO) != 0), has_time_limit_(has_time_limit) {}

ProgressLine::~ProgressLine() {
  if (handles_interrupts_) (void)std::signal(SIGINT, SIG_DFL);
  alarm(0);
  if (shown_) std::cerr << "\r\x1b[K";
}

bool ProgressLine::is_due(double seconds) {
  if (!std::exchange(handles_interrupts_, true)) (void)std::signal(SIGINT, note_interrupt);
  return on_terminal_ && seconds >= next_;
}

void ProgressLine::rewrite(const std::string& text, double seconds) {
  next_ = seconds + 0.25;
  if (!std::exchange(shown_, true) && !has_time_limit_)
    std::cerr << "This search has no time limit. Press Ctrl-C to end it and keep the best so far.\n";
  std::cerr << fmt::format("\r\x1b[K{}  {:.0f} s{}", text, seconds, interrupted != 0 ? "  stopping" : "");
}

bool ProgressLine::show(const Progress& progress) {
  // The windows that are left still need their schedules, and each has its own time to stop.
  if (std::exchange(window_, progress.window) != progress.window && interrupted != 0)
    alarm(most_seconds_to_stop);
  if (!is_due(progress.seconds)) return interrupted == 0;
  const auto amount = [](std::optional<double> value) { return value ? fmt::format("{:.9g}", *value) : "-"; };
  const bool has_gap = progress.objective.value_or(0) != 0 && progress.bound;
  const std::string gap = has_gap ? fmt::format("{:.3g}%", 100 * (*progress.objective - *progress.bound) /
                                                               std::abs(*progress.objective))
                                  : "-";
  const std::string window =
      progress.windows > 1 ? fmt::format("window {} of {}  ", progress.window, progress.windows) : "";
  rewrite(fmt::format("{}cost {}  bound {}  gap {}", window, amount(progress.objective),
                      amount(progress.bound), gap),
          progress.seconds);
  return interrupted == 0;
}

bool ProgressLine::show(const SweepProgress& progress) {
  if (is_due(progress.seconds))
    rewrite(fmt::format("scenario {} of {}  {} mixes tried", progress.scenario, progress.scenarios,
                        progress.mixes_tried),
            progress.seconds);
  return interrupted == 0;
}

}  // namespace ecodispatch::cli
