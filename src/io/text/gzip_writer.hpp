#pragma once

#include <functional>
#include <iosfwd>

namespace ecodispatch {

/// Packs what `write` writes into `out` as gzip, a block at a time.
void write_gzip(std::ostream& out, const std::function<void(std::ostream&)>& write);

}  // namespace ecodispatch
