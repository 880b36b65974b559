#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "ecodispatch/model/unit.hpp"
#include "model/stopwatch.hpp"

namespace ecodispatch {

/// When a search must end, and who hears how it is going. Other threads than its maker
/// may only read it, and only while that one does no more.
class Deadline {
 public:
  /// Takes the best objective and the bound, either of which may be infinite. False asks the search to stop.
  using Listener = std::function<bool(double, double)>;

  /// For which the work that turns the best commitment into a schedule may go on past the end.
  static constexpr double grace_seconds = 1.25;

  explicit Deadline(double seconds = unlimited, Listener listener = {})
      : seconds_(seconds), listener_(std::move(listener)) {}

  /// Lets the search go on for so many seconds in all while it has no schedule.
  void allow_without_schedule(double seconds) { without_schedule_ = seconds; }

  [[nodiscard]] double elapsed() const { return stopwatch_.seconds(); }
  [[nodiscard]] double left() const { return std::max(end() - elapsed(), 0.0); }
  [[nodiscard]] double grace_left() const { return std::max(end() + grace_seconds - elapsed(), 0.0); }
  [[nodiscard]] bool interrupted() const { return interrupted_at_ < unlimited; }

  /// Tells the listener, and says whether there is time to go on.
  bool report(double objective, double bound) {
    objective_ = objective;
    bound_ = bound;
    return goes_on();
  }
  /// The same for a step that has no news.
  bool goes_on() {
    if (listener_ && !listener_(objective_, bound_)) interrupted_at_ = std::min(interrupted_at_, elapsed());
    return left() > 0;
  }
  /// The same for work that may use the grace.
  bool may_finish() { return goes_on() || grace_left() > 0; }

  /// A deadline for a side search, whose objective is not this one's. It ends after `seconds`, or once the
  /// listener asks for that. This one must stay in place.
  [[nodiscard]] Deadline aside(double seconds) {
    return Deadline(interrupted() ? 0 : seconds,
                    [this](double /*objective*/, double /*bound*/) { return goes_on() || !interrupted(); });
  }

 private:
  [[nodiscard]] double end() const {
    return std::min(interrupted_at_,
                    objective_ < unlimited ? seconds_ : std::max(seconds_, without_schedule_));
  }

  Stopwatch stopwatch_;
  double seconds_;
  Listener listener_;
  double without_schedule_ = 0;
  double interrupted_at_ = unlimited;
  double objective_ = unlimited;
  double bound_ = -unlimited;
};

}  // namespace ecodispatch
