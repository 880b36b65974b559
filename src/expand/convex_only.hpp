#pragma once

#include "ecodispatch/model/error.hpp"
#include "problem/features.hpp"

namespace ecodispatch {

/// The floors and the search of single periods count on convex curves, as the dynamic program does.
inline void refuse_arcs(const Problem& problem) {
  if (problem.has_arcs())
    throw Error("expand cannot model " + beyond(Method::dp, problem).value() + "; commit and dispatch can");
}

}  // namespace ecodispatch
