#include "io/text/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace ecodispatch {
namespace {

/// Insertions, deletions, changes and swaps of neighbours.
std::size_t slips_between(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break = "\xC2\xA0";
  while (text.starts_with(' ') || text.starts_with('\t') || text.starts_with(no_break))
    text.remove_prefix(text.front() == no_break[0] ? 2 : 1);
  while (text.ends_with(' ') || text.ends_with('\t') || text.ends_with(no_break))
    text.remove_suffix(text.back() == no_break[1] ? 2 : 1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

bool is_one_of(std::string_view word, std::string_view list) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return false;
  for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

std::vector<std::string_view> words_of(std::string_view list) {
  std::vector<std::string_view> words;
  while (!list.empty()) {
    words.push_back(list.substr(0, list.find(' ')));
    list.remove_prefix(std::min(words.back().size() + 1, list.size()));
  }
  return words;
}

bool is_dash(std::string_view cell) {
  if (cell.empty() || (cell.back() >= '0' && cell.back() <= '9')) return false;
  if (cell.starts_with('$')) cell = trim(cell.substr(1));
  if (cell.ends_with("€")) cell = trim(cell.substr(0, cell.size() - std::string_view("€").size()));
  return is_one_of(cell, "- -- --- \u2010 \u2013 \u2014 \u2212");
}

std::string spelling_key(std::string_view name) {
  std::string key = lower_case(name);
  std::erase_if(key, [](char c) { return c == ' ' || c == '_' || c == '-' || c == '\n' || c == '\r'; });
  return key;
}

std::optional<std::string> nearest_name(std::string_view name, std::span<const std::string> known) {
  constexpr std::size_t longest = 60;
  const std::string key = spelling_key(name);
  std::size_t fewest = key.size() < 6 ? 2 : 3;
  std::optional<std::string> nearest;
  for (const std::string& candidate : known) {
    if (key.size() > longest || candidate.size() > longest) continue;
    const std::size_t slips = slips_between(key, spelling_key(candidate));
    if (slips >= std::min(fewest, key.size())) continue;
    fewest = slips;
    nearest = candidate;
  }
  return nearest;
}

std::string suggestion(std::string_view name, std::span<const std::string> known) {
  const std::optional<std::string> nearest = nearest_name(name, known);
  return nearest ? fmt::format("; did you mean {}?", *nearest) : "";
}

Heading split_heading(std::string_view heading) {
  if (!heading.ends_with(']') && !heading.ends_with(')')) return {heading};
  const std::size_t open = heading.find(heading.back() == ']' ? '[' : '(');
  if (open == std::string_view::npos) return {heading};
  return {trim(heading.substr(0, open)), trim(heading.substr(open + 1, heading.size() - open - 2))};
}

}  // namespace ecodispatch
