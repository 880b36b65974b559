#pragma once

#include <span>

#include "problem/problem.hpp"

// The problems that methods make out of another.
namespace ecodispatch {

/// The dispatch problem of one commitment.
[[nodiscard]] Problem committed(Problem problem, Commitment on);

/// The convex problem that is left of a committed one once each resource has made all its Decisions. A tier's
/// rate joins the curves, and its upper end is a row after the others.
[[nodiscard]] Problem decided(Problem problem, std::span<const Decisions> decisions);

/// A problem whose search may decide all but the commitment.
[[nodiscard]] Problem with_forced_commitment(Problem problem, const Commitment& on);

/// The same rules with nothing to minimise and no limits.
[[nodiscard]] Problem rules_only(Problem problem);

/// The periods [begin, end), with the rows that lie wholly within them. The initial state is left as it is.
[[nodiscard]] Problem periods_of(const Problem& problem, std::size_t begin, std::size_t end);

}  // namespace ecodispatch
