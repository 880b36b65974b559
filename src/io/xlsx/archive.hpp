#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

struct zip;

// A zip archive of XML parts, through libzip and Expat. A part is parsed as it is unpacked, and never held.
namespace ecodispatch {

/// Names are without their namespace's prefix.
class XmlTag {
 public:
  XmlTag(const char* name, const char** attributes);

  [[nodiscard]] std::string_view name() const { return name_; }
  /// Empty for an attribute that is absent.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;

 private:
  std::string_view name_;
  const char** attributes_;
};

struct XmlHandlers {
  std::function<void(const XmlTag&)> open{};
  /// With the text since the last tag.
  std::function<void(std::string_view name, std::string_view text)> close{};
};

/// Every failure is an Error that names the file.
class Archive {
 public:
  explicit Archive(const std::filesystem::path& path);

  [[nodiscard]] bool has(const std::string& part) const;
  void parse(const std::string& part, const XmlHandlers& handlers);
  [[nodiscard]] const std::string& file() const { return file_; }

 private:
  std::string file_;
  std::unique_ptr<zip, void (*)(zip*)> zip_;
  std::size_t unpacked_ = 0;
};

/// The bytes of an archive of these names and contents.
[[nodiscard]] std::string zip_of(const std::vector<std::pair<std::string, std::string>>& parts);

}  // namespace ecodispatch
