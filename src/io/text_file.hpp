#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>

namespace ecodispatch {

/// The whole of a UTF-8 file, without its byte-order mark. Throws Error for any other encoding.
[[nodiscard]] std::string read_text(const std::filesystem::path& path);

/// Writes a file whole or not at all: a failure leaves what was there. Throws Error.
void write_whole(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);

/// Likewise for a new folder, which `fill` sees under a temporary name. Throws Error if `path` holds
/// anything.
void write_whole_folder(const std::filesystem::path& path,
                        const std::function<void(const std::filesystem::path&)>& fill);

}  // namespace ecodispatch
