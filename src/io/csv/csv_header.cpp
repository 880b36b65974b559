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
      "region minimize power "
      "loss0 loss1 loss2 loss3 perdemand perwind price allowshortfall ";
  return !cell.empty() &&
         keys.find(fmt::format(" {} ", spelling_key(split_heading(cell).name))) != std::string_view::npos;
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

/// The first record with the most evidence. A title may hold a key word too, but is narrower than what
/// follows.
std::optional<HeaderGuess> guess_header(CsvLexer lexer) {
  constexpr int most_titles = 50;
  std::optional<HeaderGuess> best;
  for (int titles = 0; titles < most_titles;) {
    CsvLexer before = lexer;
    if (!lexer.next()) break;
    if (lexer.is_comment()) continue;
    ++titles;
    const auto& cells = lexer.cells();
    const auto filled = static_cast<std::size_t>(
        std::ranges::count_if(cells, [](std::string_view cell) { return !cell.empty(); }));
    const int evidence = (std::ranges::any_of(cells, is_key_column) ? 2 : 0) + (filled > 1 ? 1 : 0);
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
