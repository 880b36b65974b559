#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

namespace ecodispatch {

/// In lower case, and before any .gz.
[[nodiscard]] std::string format_extension(const std::filesystem::path& path);

/// The whole of a file, unpacked if it is gzip, by decode_text(). Throws Error.
[[nodiscard]] std::string read_text(const std::filesystem::path& path,
                                    std::vector<std::string>* warnings = nullptr);

/// Writes a file whole or not at all: a failure leaves what was there. Throws Error.
void write_whole(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);

/// Throws Error if the folder cannot be made, or holds anything and is not to be replaced.
void require_writable_folder(const std::filesystem::path& path, bool replaces);

/// Likewise for a folder, which `fill` sees under a temporary name.
void write_whole_folder(const std::filesystem::path& path,
                        const std::function<void(const std::filesystem::path&)>& fill, bool replaces = false);

}  // namespace ecodispatch
