#include "io/solution/solver_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {

bool SolverLines::next() {
  constexpr std::size_t most_words = 32;
  words.clear();
  while (words.empty() && !rest_.empty()) {
    const std::size_t end = std::min(rest_.find_first_of("\r\n"), rest_.size());
    line = trim(rest_.substr(0, end));
    rest_.remove_prefix(std::min(end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1), rest_.size()));
    ++row_;
    for (std::string_view left = line; !left.empty() && words.size() < most_words;) {
      words.push_back(left.substr(0, left.find_first_of(" \t")));
      left = trim(left.substr(words.back().size()));
    }
  }
  if (words.empty()) line = {};
  return !at_end();
}

std::string SolverLines::after(std::string_view prefix) const {
  return std::string(trim(line.substr(line.find(prefix) + prefix.size(), 200)));
}

void SolverLines::fail(const std::string& cause) const { throw Error({file_, row_}, cause); }

double SolverLines::number(std::size_t word) const {
  const auto value = word < words.size() ? parse_number(words[word]) : std::nullopt;
  if (!value || !std::isfinite(*value))
    fail(fmt::format("a number is needed as word {} of '{}'", word + 1, line.substr(0, 200)));
  return *value;
}

std::optional<double> SolverLines::objective() const {
  const auto value = parse_number(words.back());
  return value && std::abs(*value) < 1e20 ? value : std::nullopt;
}

SolverFile::Value SolverLines::value(std::size_t name, std::size_t word) const {
  const double amount = number(word);
  return {words[name], amount, row_};
}

}  // namespace ecodispatch
