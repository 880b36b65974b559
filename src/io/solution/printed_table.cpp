#include "io/solution/printed_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

/// A label's spelling key, as the text before its last digits and those digits without leading zeros.
std::pair<std::string, std::string> stem_and_number(std::string_view label) {
  const std::string key = spelling_key(split_heading(label).name);
  const std::size_t digits = key.find_last_not_of("0123456789") + 1;
  const std::size_t first = std::min(key.find_first_not_of('0', digits), key.size() - 1);
  return {key.substr(0, digits), digits < key.size() ? key.substr(first) : ""};
}

bool is_listed(const std::string& word, std::string_view spaced_list) {
  return spaced_list.find(" " + word + " ") != std::string_view::npos;
}

}  // namespace

bool is_summary_label(std::string_view label, const std::vector<std::string>& pollutants) {
  constexpr std::array words = {"total",   "sum",    "gesamt", "Σ",          "∑",       "合计",     "demand",
                                "load",    "loss",   "cost",   "price",      "fuel",    "emission", "reserve",
                                "startup", "lambda", "λ",      "generation", "mismatch"};
  const auto [stem, number] = stem_and_number(label);
  const std::string key = stem + number;
  if (is_listed(key, " pd pl ") || std::ranges::count(pollutants, key) > 0) return true;
  // A label that ends in a number, such as "Load 2", is more likely a unit of another case.
  return number.empty() &&
         std::ranges::any_of(words, [&](const char* word) { return key.find(word) != std::string::npos; });
}

bool marks_off(std::string_view cell) {
  return !cell.empty() && is_listed(lower_case(cell), " - -- --- – — − ‐ off ");
}

std::optional<double> period_in_label(std::string_view label) {
  if (const auto number = parse_number(label)) return number;
  const auto [stem, number] = stem_and_number(label);
  return is_listed(stem, " h hr hour t t= period ") ? parse_number(number) : std::nullopt;
}

UnitNumbers::UnitNumbers(const Case& system) {
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const auto [entry, is_new] = units_.try_emplace(stem_and_number(system.units[i].name).second, i);
    if (!is_new || entry->first.empty()) entry->second.reset();
  }
}

std::optional<std::size_t> UnitNumbers::unit(std::string_view label) const {
  const auto [stem, number] = stem_and_number(label);
  const auto found = units_.find(number);
  const bool is_generic = stem.empty() || is_listed(stem, " p pg g u unit unit# gen generator ");
  return is_generic && found != units_.end() ? found->second : std::nullopt;
}

void note_digits(std::string_view text, double value, PrintedDigits& digits) {
  double shown = 0;  // The digits as a whole number, whatever marks part them.
  int count = 0;
  for (const char c : text.substr(0, std::min<std::size_t>(text.find_first_of("eEdD"), 100))) {
    if (c < '0' || c > '9') continue;
    shown = 10 * shown + (c - '0');
    count += shown > 0 ? 1 : 0;
  }
  if (value == 0 || count == 0) return;
  const auto decimals = static_cast<int>(std::lround(std::log10(shown) - std::log10(std::abs(value))));
  digits = {std::max(digits.decimals, decimals), std::max(digits.significant, count)};
}

}  // namespace ecodispatch
