#include "io/text/text_file.hpp"

#include <algorithm>
#include <array>

#include <fstream>
#include <random>
#include <string_view>

#include "ecodispatch/model/error.hpp"
#include "io/text/encoding.hpp"
#include "io/text/gzip.hpp"
#include "io/text/words.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

namespace fs = std::filesystem;

/// A name beside `target` under which it is made, and which is removed unless it is moved there.
class Draft {
 public:
  explicit Draft(const fs::path& target) : name_(target.string()) {
    std::error_code failure;
    target_ = fs::weakly_canonical(fs::absolute(target), failure);  // A link keeps pointing at the new file.
    if (!target_.has_filename()) target_ = target_.parent_path();
    if (failure || !fs::is_directory(target_.parent_path(), failure)) fail("its folder does not exist");
    path_ = target_.parent_path() / (".ecodispatch-" + std::to_string(std::random_device()()));
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  [[nodiscard]] const fs::path& path() const { return path_; }
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error({name_}, "cannot be written: " + cause);
  }
  void publish() const {
    std::error_code failure;
    fs::rename(path_, target_, failure);
    if (failure) fail(failure.message());
  }

 private:
  std::string name_;
  fs::path target_;
  fs::path path_;
};

}  // namespace

void write_whole(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  const auto write_to = [&](const fs::path& place) {
    std::ofstream file(place, std::ios::binary);
    if (file) write(file);
    file.close();
    if (!file) throw Error({path.string()}, "cannot be written: " + std::generic_category().message(errno));
  };
  std::error_code failure;
  if (fs::is_other(path, failure)) return write_to(path);  // A pipe or a device must not be replaced.
  const Draft draft(path);
  write_to(draft.path());
  draft.publish();
}

void require_writable_folder(const fs::path& path, bool replaces) {
  const Draft draft(path);
  std::error_code failure;
  if (!replaces && fs::exists(path, failure) &&
      !(fs::is_directory(path, failure) && fs::is_empty(path, failure)))
    draft.fail("it exists already; name a new or empty folder");
}

void write_whole_folder(const fs::path& path, const std::function<void(const fs::path&)>& fill,
                        bool replaces) {
  require_writable_folder(path, replaces);
  const Draft draft(path);
  std::error_code failure;
  if (!fs::create_directory(draft.path(), failure)) draft.fail(failure.message());
  try {
    fill(draft.path());
  } catch (const Error& error) {  // The temporary name would mean nothing to the user.
    throw Error({path.string()}, error.cause());
  }
  if (!fs::exists(path, failure)) return draft.publish();
  // The folder itself is kept, since a shell may be standing in it. Only renames are left, which need no
  // room.
  for (const fs::path& old : std::vector<fs::path>(fs::directory_iterator(path), {})) {
    if (replaces && !fs::remove(old, failure)) draft.fail(failure.message());
  }
  for (const fs::path& entry : std::vector<fs::path>(fs::directory_iterator(draft.path()), {})) {
    fs::rename(entry, path / entry.filename(), failure);
    if (failure) draft.fail(failure.message());
  }
}

std::string format_extension(const fs::path& path) {
  const std::string last = lower_case(path.extension().string());
  return last == ".gz" ? lower_case(path.stem().extension().string()) : last;
}

std::string read_text(const std::filesystem::path& path, std::vector<std::string>* warnings) {
  std::error_code failure;
  if (!fs::exists(path, failure)) throw Error({path.string()}, "there is no such file");
  const auto require_small = [&](std::uintmax_t bytes) {
    if (bytes > most::file_bytes)
      throw Error({path.string()}, "the file is larger than 1 GB, which is the limit");
  };
  std::string text;
  if (const std::uintmax_t bytes = fs::file_size(path, failure); !failure) {
    require_small(bytes);
    text.reserve(bytes);
  }
  std::ifstream file(path, std::ios::binary);
  std::array<char, 1 << 16> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    text.append(block.data(), static_cast<std::size_t>(file.gcount()));
    require_small(text.size());
    if (text.starts_with(std::string(4, '\0'))) throw Error({path.string()}, "this is not a text file");
  }
  if (!file.eof()) throw Error({path.string()}, "the file cannot be read");
  if (is_gzip(text)) text = gunzip(text, path.string());
  return decode_text(std::move(text), path.string(), warnings);
}

}  // namespace ecodispatch
