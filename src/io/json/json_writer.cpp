#include "io/json/json_writer.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <ostream>

namespace ecodispatch {

void JsonWriter::separate() {
  if (buffer_.size() > 1 << 16) {
    out_ << buffer_;
    buffer_.clear();
  }
  if (needs_comma_) buffer_ += ", ";
  needs_comma_ = true;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  buffer_ += ": ";
  needs_comma_ = false;
  return *this;
}

void JsonWriter::value(std::string_view text) {
  separate();
  buffer_ += nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void JsonWriter::value(double number) {
  if (!std::isfinite(number)) return null();
  separate();
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number + 0.0).ptr;
  const std::string_view text(digits.data(), end);
  buffer_ += text;
  if (text.find_first_of(".e") == std::string_view::npos) buffer_ += ".0";
}

void JsonWriter::value(std::size_t count) {
  separate();
  buffer_ += std::to_string(count);
}

void JsonWriter::flag(bool truth) {
  separate();
  buffer_ += truth ? "true" : "false";
}

void JsonWriter::null() {
  separate();
  buffer_ += "null";
}

void JsonWriter::finish() {
  out_ << buffer_ << '\n';
  buffer_.clear();
}

}  // namespace ecodispatch
