#include "io/xlsx/archive.hpp"

#include <expat.h>
#include <zip.h>

#include <array>
#include <exception>
#include <new>

#include "ecodispatch/model/error.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

constexpr const char* damaged_workbook = "the workbook is damaged or cut short";

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

/// Feeds Expat. An exception must not pass through its C frames, so it waits for their end.
class XmlParser {
 public:
  XmlParser(const XmlHandlers& handlers, const std::string& file)
      : handlers_(handlers), file_(file), parser_(XML_ParserCreate(nullptr), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), on_open, on_close);
    XML_SetCharacterDataHandler(parser_.get(), on_text);
    XML_SetStartDoctypeDeclHandler(parser_.get(), on_doctype);
  }
  XmlParser(const XmlParser&) = delete;
  XmlParser& operator=(const XmlParser&) = delete;

  void feed(std::string_view block) {
    constexpr std::size_t longest_stretch = 1'000'000;
    if ((since_tag_ += block.size()) > longest_stretch)
      throw Error({file_}, "the workbook has a cell or a tag of more than 1 MB, which is the limit");
    const XML_Status status =
        XML_Parse(parser_.get(), block.data(), static_cast<int>(block.size()), block.empty() ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK) throw Error({file_}, damaged_workbook);
  }

 private:
  template <typename Act>
  static void guarded(void* data, Act act) {
    XmlParser& self = *static_cast<XmlParser*>(data);
    try {
      if (!self.failure_) act(self);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }
  static void on_open(void* data, const char* name, const char** attributes) {
    guarded(data, [&](XmlParser& self) {
      if (++self.depth_ > most::nesting)
        throw Error({self.file_},
                    "the workbook's XML is nested more than 63 levels deep, which is the limit");
      self.text_.clear();
      self.since_tag_ = 0;
      if (self.handlers_.open) self.handlers_.open({name, attributes});
    });
  }
  static void on_close(void* data, const char* name) {
    guarded(data, [&](XmlParser& self) {
      --self.depth_;
      if (self.handlers_.close) self.handlers_.close(local_name(name), self.text_);
      self.text_.clear();
    });
  }
  static void on_text(void* data, const char* text, int size) {
    guarded(data, [&](XmlParser& self) { self.text_.append(text, static_cast<std::size_t>(size)); });
  }
  /// No spreadsheet writes one, and its entities could unfold without end.
  static void on_doctype(void* data, const char* /*name*/, const char* /*system*/, const char* /*id*/,
                         int /*has_subset*/) {
    guarded(data, [](XmlParser& self) { throw Error({self.file_}, "a workbook may not have a DOCTYPE"); });
  }

  const XmlHandlers& handlers_;
  const std::string& file_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::string text_;
  std::size_t depth_ = 0;
  std::size_t since_tag_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

XmlTag::XmlTag(const char* name, const char** attributes)
    : name_(local_name(name)), attributes_(attributes) {}

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** each = attributes_; *each != nullptr; each += 2) {
    if (local_name(*each) == attribute) return each[1];
  }
  return {};
}

Archive::Archive(const std::filesystem::path& path) : file_(path.string()), zip_(nullptr, zip_discard) {
  std::error_code failure;
  if (std::filesystem::file_size(path, failure) > most::workbook_bytes && !failure)
    throw Error({file_}, "the workbook is larger than 500 MB, which is the limit");
  zip_.reset(zip_open(file_.c_str(), ZIP_RDONLY, nullptr));
  if (!zip_) throw Error({file_}, damaged_workbook);
  if (static_cast<std::size_t>(zip_get_num_entries(zip_.get(), 0)) > most::workbook_parts)
    throw Error({file_}, "the workbook has more than 10,000 parts, which is the limit");
}

bool Archive::has(const std::string& part) const {
  return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void Archive::parse(const std::string& part, const XmlHandlers& handlers) {
  zip_stat_t stated{};
  if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) throw Error({file_}, damaged_workbook);
  if (stated.size > most::workbook_bytes - unpacked_)
    throw Error({file_},
                "the workbook unpacks to more than 500 MB, which is the limit; save its sheets as CSV");
  unpacked_ += stated.size;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> stream(zip_fopen_index(zip_.get(), stated.index, 0),
                                                                 zip_fclose);
  if (!stream) throw Error({file_}, damaged_workbook);
  XmlParser parser(handlers, file_);
  std::array<char, 1 << 16> block{};
  for (std::size_t left = stated.size;;) {
    const zip_int64_t read = zip_fread(stream.get(), block.data(), block.size());
    const auto size = static_cast<std::size_t>(read);
    if (read < 0 || size > left) throw Error({file_}, damaged_workbook);  // The stated size may be false.
    left -= size;
    parser.feed({block.data(), size});
    if (size == 0) return;
  }
}

std::string zip_of(const std::vector<std::pair<std::string, std::string>>& parts) {
  const auto require = [](bool has_worked) {
    if (!has_worked) throw Error("the workbook cannot be packed");
  };
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> buffer(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  require(buffer != nullptr);
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive(zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr),
                                                   zip_discard);
  require(archive != nullptr);
  zip_source_keep(buffer.get());
  for (const auto& [name, content] : parts) {
    zip_source_t* source = zip_source_buffer(archive.get(), content.data(), content.size(), 0);
    const bool is_added = source != nullptr && zip_file_add(archive.get(), name.c_str(), source, 0) >= 0;
    if (!is_added) zip_source_free(source);
    require(is_added);
  }
  require(zip_close(archive.get()) == 0);
  [[maybe_unused]] const zip_t* freed_by_closing = archive.release();
  require(zip_source_open(buffer.get()) == 0);
  std::string bytes;
  std::array<char, 1 << 14> block{};
  for (zip_int64_t read = 0; (read = zip_source_read(buffer.get(), block.data(), block.size())) > 0;)
    bytes.append(block.data(), static_cast<std::size_t>(read));
  zip_source_close(buffer.get());
  return bytes;
}

}  // namespace ecodispatch
