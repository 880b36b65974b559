#include "io/csv/csv_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

/// Every table has one of these columns.
bool is_key_column(std::string_view cell) {
  constexpr std::string_view keys =
      " name unit period hour time timestamp pmin pmax demand pollutant from site first area level scenario "
      "region minimize power load datetime snapshot pminmw pmaxmw "
      "loss0 loss1 loss2 loss3 perdemand perwind price allowshortfall ";
  return !cell.empty() &&
         keys.find(fmt::format(" {} ", spelling_key(split_heading(cell).name))) != std::string_view::npos;
}

bool has_key_in_comment(const std::vector<std::string_view>& cells) {
  return std::ranges::any_of(cells, [](std::string_view cell) {
    cell.remove_prefix(std::min(cell.find_first_not_of("# \""), cell.size()));
    return is_key_column(cell.substr(0, cell.find('"')));
  });
}

/// As the heading of a column of row numbers.
bool begins_with_number_sign(const std::vector<std::string_view>& cells) {
  return cells.size() > 1 && cells.front() == "#" && (cells.size() > 2 || has_key_in_comment(cells));
}

struct HeaderGuess {
  CsvLexer before;
  int evidence;  ///< 3 for a key among several cells, 2 for a key alone, 1 for several cells.
  std::size_t cells;
};

bool is_number(std::string_view cell) {
  const TypedNumber number = parse_typed_number(cell);
  return number.by_point || number.by_comma;
}

/// Whether it is the one heading beside an unnamed index of numbers or times.
bool is_beside_index(CsvLexer lexer) {
  return lexer.cells().size() == 2 && lexer.next() && lexer.cells().size() == 2 &&
         is_number(lexer.cells()[1]) && lexer.cells()[0].find_first_of("0123456789") == 0;
}

/// The first record with the most evidence. A title may hold a key word too, but is narrower than what
/// follows.
std::optional<HeaderGuess> guess_header(CsvLexer lexer) {
  constexpr int most_titles = 50;
  std::optional<HeaderGuess> best;
  std::optional<HeaderGuess> commented;
  for (int titles = 0; titles < most_titles;) {
    CsvLexer before = lexer;
    if (!lexer.next()) break;
    const auto& cells = lexer.cells();
    if (lexer.is_comment() && !begins_with_number_sign(cells)) {
      if (titles == 0 && cells.size() > 1 && has_key_in_comment(cells)) commented = {before, 2, cells.size()};
      continue;
    }
    // Numbers follow the comment at once, so it is their header.
    if (++titles == 1 && commented && lexer.width() >= commented->cells &&
        std::ranges::any_of(cells, is_number) && std::ranges::none_of(cells, is_key_column) &&
        !cells.front().empty())
      return HeaderGuess{commented->before, 3, commented->cells};
    const auto filled = static_cast<std::size_t>(
        std::ranges::count_if(cells, [](std::string_view cell) { return !cell.empty(); }));
    const int evidence =
        (std::ranges::any_of(cells, is_key_column) ? 2 : 0) + (filled > 1 || is_beside_index(lexer) ? 1 : 0);
    // Past a header, rows of numbers are data.
    if (best && best->evidence >= 2 && evidence < 3 && std::ranges::any_of(cells, is_number)) break;
    if (!best || evidence > best->evidence || (evidence == 3 && filled > best->cells && best->cells == 2))
      best = {std::move(before), evidence, filled};
  }
  return best;
}

}  // namespace

std::optional<CsvLexer> find_header(std::string_view text) {
  std::string_view delimiters = ",;\t|";

  const std::size_t quote = text.starts_with('"') ? 1 : 0;
  if (lower_case(text.substr(quote, 4)) == "sep=" && text.size() > quote + 4 && text[quote + 4] != '\n' &&
      text[quote + 4] != '\r') {
    delimiters = text.substr(quote + 4, 1);
    text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
  }
  std::optional<HeaderGuess> best;
  for (const char delimiter : delimiters) {
    std::optional<HeaderGuess> guess = guess_header({text, delimiter});
    if (guess && (!best || std::pair(guess->evidence, guess->cells) > std::pair(best->evidence, best->cells)))
      best = std::move(guess);
  }
  return best ? std::optional(std::move(best->before)) : std::nullopt;
}

}  // namespace ecodispatch
