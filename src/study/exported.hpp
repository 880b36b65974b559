#pragma once

#include "ecodispatch/study/export.hpp"
#include "lp/model_file.hpp"

namespace ecodispatch {

/// What export_model() writes, which verify needs too.
struct Exported {
  ExportedModel summary{};
  LinearProgram program{};
  ModelNames names{};
  bool has_raised_air = false;  ///< Whether its limits on the air may be stricter than the case's.
};

/// Throws Error as export_model() does.
[[nodiscard]] Exported exported(const Case& system, const ExportOptions& options);

}  // namespace ecodispatch
