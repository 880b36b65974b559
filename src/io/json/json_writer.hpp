#pragma once

#include <concepts>
#include <cstddef>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ecodispatch {

/// Writes JSON as it goes. A document tree of a year of 1,000 units would take more memory than solving it.
class JsonWriter {
 public:
  explicit JsonWriter(std::ostream& out) : out_(out) {}

  template <std::invocable Members>
  void object(Members members) {
    enclose('{', '}', members);
  }
  template <std::invocable Elements>
  void array(Elements elements) {
    enclose('[', ']', elements);
  }

  /// A list of objects under `name`.
  template <typename Item, typename Members>
  void objects(std::string_view name, const std::vector<Item>& items, Members members) {
    key(name).array([&] {
      for (const Item& item : items) object([&] { members(item); });
    });
  }

  JsonWriter& key(std::string_view name);
  void value(std::string_view text);
  /// Null if it is not finite.
  void value(double number);
  void value(std::size_t count);
  void flag(bool truth);
  void null();

  template <typename T>
  void value(const std::optional<T>& maybe) {
    maybe ? value(*maybe) : null();
  }
  template <typename T>
  void value(const std::vector<T>& list) {
    array([&] {
      for (const T& element : list) value(element);
    });
  }
  template <typename T>
  void value(const std::map<std::string, T>& members) {
    object([&] {
      for (const auto& member : members) key(member.first).value(member.second);
    });
  }

  /// Ends the line and hands what is left to the stream.
  void finish();

 private:
  template <typename Content>
  void enclose(char open, char close, Content content) {
    separate();
    buffer_ += open;
    needs_comma_ = false;
    content();
    buffer_ += close;
    needs_comma_ = true;
  }
  void separate();

  std::ostream& out_;
  std::string buffer_;
  bool needs_comma_ = false;
};

}  // namespace ecodispatch
