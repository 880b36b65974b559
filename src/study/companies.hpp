#pragma once

#include "ecodispatch/study/dispatch.hpp"

namespace ecodispatch {

/// Obessis 1992, 4.10.1: each company dispatches its own case, the shares of a unit are summed (eq. 4.35),
/// and the unit's actual cost is prorated by what each owner takes (eq. 4.36).
[[nodiscard]] Result dispatch_by_company(const Case& system, const DispatchOptions& options);

}  // namespace ecodispatch
