#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "commit/lagrange/fleet.hpp"
#include "commit/search.hpp"

namespace ecodispatch {

/// What one thread of the tree has for itself.
struct Workplace {
  Fleet& fleet;
  Deadline& deadline;
};

/// Runs the tree's tasks side by side. Each thread has a copy of the fleet, whose prices it sets alone.
class Workers {
 public:
  using Task = std::function<void(Workplace)>;

  /// Both must stay in place.
  Workers(Fleet& fleet, Search& search);

  /// Only the calling thread reports to the search. Tasks may read it.
  void run(const std::vector<Task>& tasks);

 private:
  struct Own {
    Deadline deadline;
    std::optional<Fleet> fleet;
  };

  Fleet& fleet_;
  Search& search_;
  std::deque<Own> threads_;
};

}  // namespace ecodispatch
