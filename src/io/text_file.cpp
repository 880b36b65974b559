#include "io/text_file.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>
#include <string_view>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

/// The offset of the first byte that is not UTF-8 text, or the size.
std::size_t first_bad_byte(std::string_view text) {
  const auto leading_ones = [&](std::size_t at) {
    return std::countl_one(static_cast<unsigned char>(text[at]));
  };
  for (std::size_t at = 0; at < text.size();) {
    const int length = leading_ones(at);
    if (text[at] == '\0' || length == 1 || length > 4) return at;
    const std::size_t start = at++;
    for (int k = 1; k < length; ++k, ++at) {
      if (at == text.size() || leading_ones(at) != 1) return start;
    }
  }
  return text.size();
}

}  // namespace

std::string read_text(const std::filesystem::path& path) {
  std::error_code failure;
  if (!std::filesystem::exists(path, failure)) throw Error({path.string()}, "there is no such file");
  std::ifstream file(path, std::ios::binary);
  std::string text;
  std::array<char, 1 << 16> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    text.append(block.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (!file.eof()) throw Error({path.string()}, "the file cannot be read");

  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (text.starts_with(byte_order_mark)) text.erase(0, byte_order_mark.size());
  if (const std::size_t bad = first_bad_byte(text); bad < text.size()) {
    const auto row = std::ranges::count(std::string_view(text).substr(0, bad), '\n') + 1;
    throw Error({path.string(), static_cast<std::size_t>(row)},
                "this is not UTF-8 text; save it as CSV UTF-8");
  }
  return text;
}

}  // namespace ecodispatch
