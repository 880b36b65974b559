#include "io/csv/csv_lexer.hpp"

#include <algorithm>

#include "io/text/words.hpp"
#include "model/limits.hpp"

namespace ecodispatch {

void CsvLexer::skip_spaces() {
  while (at_ < text_.size() && text_[at_] != delimiter_ && (text_[at_] == ' ' || text_[at_] == '\t')) ++at_;
}

bool CsvLexer::next() {
  while (at_ < text_.size()) {
    row_ = line_++;
    cells_.clear();
    unquoted_.clear();
    flaw_ = nullptr;
    skip_spaces();
    is_comment_ = text_.substr(at_).starts_with('#') || text_.substr(at_).starts_with("//");
    char end = delimiter_;
    for (width_ = 0; end == delimiter_; ++width_) {
      std::string_view cell = read_cell();
      if (cell.starts_with('\'') && looks_like_formula(cell))
        cell.remove_prefix(1);  // It kept the name text.
      if (!cell.empty() && width_ >= most::columns)
        flaw_ = "the row has more than 250,000 cells, which is the limit";
      if (!cell.empty() && width_ < most::columns) {
        cells_.resize(width_);
        cells_.push_back(cell);
      }
      end = at_ < text_.size() ? text_[at_++] : '\n';
    }
    if (end == '\r' && at_ < text_.size() && text_[at_] == '\n') ++at_;
    if (!cells_.empty() || flaw_ != nullptr) return true;
  }
  return false;
}

std::string_view CsvLexer::read_cell() {
  skip_spaces();
  if (at_ < text_.size() && text_[at_] == '"' && !is_comment_) return read_quoted_cell();
  const std::size_t start = at_;
  while (at_ < text_.size() && !ends_cell(text_[at_])) ++at_;
  return trim(text_.substr(start, at_ - start));
}

std::string_view CsvLexer::read_quoted_cell() {
  const std::size_t start = ++at_;
  bool has_quotes = false;
  for (;; ++at_) {
    if (at_ == text_.size()) {
      flaw_ = "a quote is never closed";
      return {};
    }
    if (text_[at_] == '\n') ++line_;
    if (text_[at_] != '"') continue;
    if (++at_ == text_.size() || text_[at_] != '"') break;
    has_quotes = true;
  }
  const std::string_view inside = text_.substr(start, at_ - 1 - start);
  skip_spaces();
  for (; at_ < text_.size() && !ends_cell(text_[at_]); ++at_)
    flaw_ = "a separator must follow the closing quote";
  if (!has_quotes) return trim(inside);
  std::string& cell = unquoted_.emplace_back();
  for (std::size_t k = 0; k < inside.size(); k += inside[k] == '"' ? 2 : 1) cell += inside[k];
  return trim(cell);
}

}  // namespace ecodispatch
