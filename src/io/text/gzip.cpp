#include "io/text/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <memory>
#include <new>

#include "ecodispatch/model/error.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// Hands what is unpacked to `take`, a block at a time.
template <typename Take>
void inflate_blocks(std::string_view bytes, const std::string& file, Take take) {
  z_stream stream{};
  constexpr int gzip_window = 16 + MAX_WBITS;
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> guard(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::array<char, 1 << 16> block{};
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw Error({file}, "the file begins as gzip, but is damaged or cut short");
    take(std::string_view(block.data(), block.size() - stream.avail_out));
    if (status != Z_STREAM_END) continue;
    // Further members may follow, as pigz and bgzip write them, or the zeros that pad a tape's block.
    if (bytes.find_first_not_of('\0', bytes.size() - stream.avail_in) == std::string_view::npos) return;
    inflateReset(&stream);
  }
}

}  // namespace

std::string gunzip(std::string_view bytes, const std::string& file) {
  // A first pass only measures, so that a file past the limit takes no memory.
  std::size_t size = 0;
  inflate_blocks(bytes, file, [&](std::string_view block) {
    size += block.size();
    if (size > most::file_bytes)
      throw Error({file}, "the file unpacks to more than 1 GB, which is the limit");
  });
  std::string text;
  text.reserve(size);
  inflate_blocks(bytes, file, [&](std::string_view block) { text += block; });
  return text;
}

}  // namespace ecodispatch
