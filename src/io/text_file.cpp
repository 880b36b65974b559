#include "io/text_file.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>
#include <random>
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
    if (static_cast<signed char>(text[at]) > 0) {
      ++at;
      continue;
    }
    const int length = leading_ones(at);
    if (text[at] == '\0' || length == 1 || length > 4) return at;
    const std::size_t start = at++;
    for (int k = 1; k < length; ++k, ++at) {
      if (at == text.size() || leading_ones(at) != 1) return start;
    }
  }
  return text.size();
}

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

void write_whole_folder(const fs::path& path, const std::function<void(const fs::path&)>& fill) {
  const Draft draft(path);
  std::error_code failure;
  if (fs::exists(path, failure) && !(fs::is_directory(path, failure) && fs::is_empty(path, failure)))
    draft.fail("it exists already; name a new or empty folder");
  if (!fs::create_directory(draft.path(), failure)) draft.fail(failure.message());
  fill(draft.path());
  if (!fs::exists(path, failure)) return draft.publish();
  // An empty folder is kept, since a shell may be standing in it.
  const std::vector<fs::path> entries(fs::directory_iterator(draft.path()), {});
  for (const fs::path& entry : entries) {
    fs::rename(entry, path / entry.filename(), failure);
    if (failure) draft.fail(failure.message());
  }
}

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
