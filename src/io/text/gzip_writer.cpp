#include "io/text/gzip_writer.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <new>
#include <ostream>
#include <streambuf>
#include <vector>

namespace ecodispatch {
namespace {

class DeflatingBuffer : public std::streambuf {
 public:
  explicit DeflatingBuffer(std::ostream& out) : out_(out), plain_(1 << 16), packed_(1 << 16) {
    constexpr int gzip_window = 16 + MAX_WBITS;
    if (deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, gzip_window, 8, Z_DEFAULT_STRATEGY) != Z_OK)
      throw std::bad_alloc();
    setp(plain_.data(), plain_.data() + plain_.size());
  }
  DeflatingBuffer(const DeflatingBuffer&) = delete;
  DeflatingBuffer& operator=(const DeflatingBuffer&) = delete;
  ~DeflatingBuffer() override { deflateEnd(&stream_); }

  void pack(int flush) {
    stream_.next_in = reinterpret_cast<Bytef*>(plain_.data());
    stream_.avail_in = static_cast<uInt>(pptr() - pbase());
    for (stream_.avail_out = 0; stream_.avail_out == 0;) {
      stream_.next_out = reinterpret_cast<Bytef*>(packed_.data());
      stream_.avail_out = static_cast<uInt>(packed_.size());
      deflate(&stream_, flush);
      out_.write(packed_.data(), static_cast<std::streamsize>(packed_.size() - stream_.avail_out));
    }
    setp(plain_.data(), plain_.data() + plain_.size());
  }

 protected:
  int_type overflow(int_type next) override {
    pack(Z_NO_FLUSH);
    return next == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(next));
  }

 private:
  std::ostream& out_;
  std::vector<char> plain_, packed_;
  z_stream stream_{};
};

}  // namespace

void write_gzip(std::ostream& out, const std::function<void(std::ostream&)>& write) {
  DeflatingBuffer buffer(out);
  std::ostream plain(&buffer);
  write(plain);
  buffer.pack(Z_FINISH);
}

}  // namespace ecodispatch
