#include "io/matpower/scanner.hpp"

#include <algorithm>
#include <charconv>

#include "ecodispatch/model/error.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

bool is_name_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

std::size_t line_length(std::string_view text) {
  return std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) - text.begin();
}

}  // namespace

void ScriptScanner::fail(const std::string& cause) const { throw Error({*file_, line_}, cause); }

void ScriptScanner::refuse_code() const {
  fail(
      "this MATLAB code may change the case, and is not run; in MATPOWER, write a plain file with "
      "savecase('plain.m', loadcase(...))");
}

void ScriptScanner::skip_line() {
  rest_.remove_prefix(line_length(rest_));
  rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest_.size(), 1));
  ++line_;
}

// Lines of only %{ and %} enclose a block.
void ScriptScanner::skip_comment() {
  for (int depth = 0; !rest_.empty(); skip_line()) {
    const std::string_view text = trim(rest_.substr(0, line_length(rest_)));
    if (text == "%{") ++depth;
    if (text == "%}" && depth > 0) --depth;
    if (depth == 0) return rest_.remove_prefix(line_length(rest_));
  }
}

char ScriptScanner::peek() {
  while (!rest_.empty()) {
    const char c = rest_.front();
    if (c == ' ' || c == '\t') {
      rest_.remove_prefix(1);
    } else if (c == '%' || c == '#') {
      skip_comment();
    } else if (rest_.starts_with("...")) {
      skip_line();
    } else {
      return c == '\r' ? '\n' : c;
    }
  }
  return 0;
}

bool ScriptScanner::take(char c) {
  if (peek() != c) return false;
  c == '\n' ? skip_line() : rest_.remove_prefix(1);
  return true;
}

void ScriptScanner::expect(char c) {
  if (!take(c)) refuse_code();
}

std::string_view ScriptScanner::name() {
  if (!is_name_letter(peek())) return {};
  std::size_t end = 0;
  const auto continues = [&] {
    const char c = rest_[end];
    return is_name_letter(c) || (c >= '0' && c <= '9') ||
           (c == '.' && end + 1 < rest_.size() && is_name_letter(rest_[end + 1]));
  };
  while (end < rest_.size() && continues()) ++end;
  const std::string_view found = rest_.substr(0, end);
  rest_.remove_prefix(end);
  return found;
}

double ScriptScanner::number() {
  (void)peek();
  double value = 0;
  const auto [end, failure] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
  if (failure == std::errc::result_out_of_range) fail("a number is out of range");
  if (failure != std::errc{}) refuse_code();
  rest_.remove_prefix(end - rest_.data());
  return value;
}

std::string_view ScriptScanner::element() {
  (void)peek();
  std::size_t end = 0;
  for (int depth = 0; end < rest_.size(); ++end) {
    const char c = rest_[end];
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (c == '\n' || c == '\r' || c == '%' || c == ']' || c == ';' ||
        (depth <= 0 && (c == ' ' || c == '\t' || c == ',')))
      break;
    if (c == '.' && rest_.substr(end).starts_with("...")) break;
  }
  const std::string_view found = rest_.substr(0, end);
  rest_.remove_prefix(end);
  return found;
}

std::string_view ScriptScanner::text_or_cells() {
  (void)peek();
  const std::string_view before = rest_;
  int depth = 0;
  do {
    const char c = peek();
    if (c == 0) fail("a brace is never closed");
    take(c);
    depth += c == '{' ? 1 : c == '}' ? -1 : 0;
    if (c != '\'' && c != '"') continue;
    const std::size_t close = rest_.find(c);
    if (close == std::string_view::npos || line_length(rest_.substr(0, close)) < close)
      fail("a quote is never closed");
    rest_.remove_prefix(close + 1);
  } while (depth > 0 || rest_.starts_with('\''));
  return before.substr(0, before.size() - rest_.size());
}

}  // namespace ecodispatch
