#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace ecodispatch {

/// JSON with its members in the file's order. A tree of maps takes longer to build than a case of 1,000 units
/// to solve.
struct JsonValue {
  using List = std::vector<JsonValue>;
  struct Object {
    std::vector<std::string> keys;
    List values;
  };

  std::variant<std::monostate, bool, double, std::string, List, Object> content;

  /// Null if the value is of another kind.
  template <typename Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&content);
  }
};

/// Throws Error, naming `file`, unless the text is JSON in which no object repeats a key. With
/// `has_more_text`, text after the JSON is reported there and is no error.
[[nodiscard]] JsonValue parse_json(std::string_view text, const std::string& file,
                                   bool* has_more_text = nullptr);

/// A value of a file, and the way to it. Its errors give that way in place of a row and column.
class JsonPlace {
 public:
  JsonPlace(const JsonValue& top, const std::string& file) : value_(&top), file_(&file) {}

  [[noreturn]] void fail(const std::string& cause) const;
  /// The file and the way, as a message begins.
  [[nodiscard]] std::string describe() const;
  /// Whether this object has that member, and it is not null.
  [[nodiscard]] bool has(std::string_view key) const;
  /// The result is valid while this place is.
  [[nodiscard]] JsonPlace operator[](std::string_view key) const;
  /// The members of an object or the elements of a list, likewise.
  [[nodiscard]] std::vector<JsonPlace> members() const;
  [[nodiscard]] std::vector<JsonPlace> elements() const;
  /// Fails on a member that is not among `known`.
  void allow_only(std::initializer_list<std::string_view> known) const;

  [[nodiscard]] std::string_view key() const { return key_; }
  [[nodiscard]] bool is_null() const { return value_->as<std::monostate>() != nullptr; }
  [[nodiscard]] bool is_text() const { return value_->as<std::string>() != nullptr; }
  [[nodiscard]] bool is_list() const { return value_->as<JsonValue::List>() != nullptr; }
  [[nodiscard]] bool is_object() const { return value_->as<JsonValue::Object>() != nullptr; }
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] double number() const;
  /// As solvers write a bound that they do not have.
  [[nodiscard]] bool is_out_of_range() const;
  /// A number, or 1 and 0 for true and false.
  [[nodiscard]] double truth() const;

 private:
  JsonPlace(const JsonValue& value, const JsonPlace& parent, std::string_view key, std::size_t index)
      : value_(&value), file_(parent.file_), parent_(&parent), key_(key), index_(index) {}
  [[nodiscard]] const JsonValue::Object& object() const;
  [[nodiscard]] std::string way() const;

  const JsonValue* value_;
  const std::string* file_;
  const JsonPlace* parent_ = nullptr;
  std::string_view key_;
  std::size_t index_ = 0;  ///< In a list, from 1.
};

}  // namespace ecodispatch
