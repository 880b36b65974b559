#include "io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

/// With every minus as '-', every exponent as 'e', and the separators that are never a decimal mark as
/// spaces.
std::string in_ascii(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, char>, 9> variants = {{{"\u2212", '-'},
                                                                          {"\u2013", '-'},
                                                                          {"\u00A0", ' '},
                                                                          {"\u202F", ' '},
                                                                          {"\u2009", ' '},
                                                                          {"\u2019", ' '},
                                                                          {"'", ' '},
                                                                          {"D", 'e'},
                                                                          {"d", 'e'}}};
  std::string ascii;
  while (!text.empty()) {
    const auto* variant =
        std::ranges::find_if(variants, [&](const auto& each) { return text.starts_with(each.first); });
    ascii += variant != variants.end() ? variant->second : text.front();
    text.remove_prefix(variant != variants.end() ? variant->first.size() : 1);
  }
  return ascii;
}

/// Groups are of three digits, after one to three that do not begin with 0.
bool is_grouped(std::string_view whole, char separator) {
  if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
  if (whole.size() % 4 == 0 || whole.front() == '0') return false;
  for (std::size_t k = 0; k < whole.size(); ++k) {
    if ((whole.size() - k) % 4 == 0 ? whole[k] != separator : whole[k] < '0' || whole[k] > '9') return false;
  }
  return true;
}

std::optional<double> with_decimal_mark(std::string text, char mark, char other) {
  const std::size_t end = std::min(text.find_first_of(std::string{mark, 'e', 'E'}), text.size());
  if (text.find_first_of(std::string{other, ' '}, end) != std::string::npos) return std::nullopt;
  if (const std::size_t first = text.find_first_of(std::string{other, ' '}); first < end) {
    const char separator = text[first];
    if (text.find_first_of("eE") != std::string::npos ||
        !is_grouped(std::string_view(text).substr(0, end), separator))
      return std::nullopt;
    std::erase(text, separator);
  }
  std::ranges::replace(text, mark, '.');
  return parse_number(text);
}

/// Takes it off the number, and returns it; empty if there is none.
std::string_view take_currency(std::string& number) {
  for (const std::string_view sign : {"US$", "$", "€", "£", "¥", "₹", "USD", "EUR", "GBP"}) {
    const std::size_t at = number.find(sign);
    if (at == std::string::npos) continue;
    const bool follows_minus = at == 1 && number.front() == '-';
    if (at != 0 && !follows_minus && at + sign.size() != number.size()) break;
    const std::string_view text = number;
    number = std::string(trim(text.substr(0, at))).append(trim(text.substr(at + sign.size())));
    return sign;
  }
  return {};
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (failure == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return failure == std::errc{} ? value : HUGE_VAL;
}

TypedNumber parse_typed_number(std::string_view text) {
  constexpr std::size_t longest = 400;
  if (text.size() > longest) return {};
  std::string ascii(text);
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const bool is_bare = text.empty() || (is_digit(text.front()) && is_digit(text.back()));
  const std::string_view currency = is_bare ? std::string_view() : take_currency(ascii);
  ascii = in_ascii(ascii);
  return {with_decimal_mark(ascii, '.', ','), with_decimal_mark(ascii, ',', '.'), currency};
}

}  // namespace ecodispatch
