// What a CsvReader's headings mean.
#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "io/csv/csv.hpp"
#include "io/text/measure.hpp"

namespace ecodispatch {
namespace {

/// Known names, whatever their case and spaces.
class Spellings {
 public:
  explicit Spellings(const std::vector<std::string>& known)
      : known_(known), exact_(known.begin(), known.end()) {}

  [[nodiscard]] bool has(std::string_view name) const { return exact_.contains(name); }
  /// Empty if no name is spelt so, or if two are.
  std::string_view name_for(std::string_view given) {
    if (const auto found = exact_.find(given); found != exact_.end()) return *found;
    for (std::size_t k = by_key_.empty() ? 0 : known_.size(); k < known_.size(); ++k) {
      const auto entry = by_key_.try_emplace(spelling_key(known_[k]), known_[k]).first;
      if (entry->second != known_[k]) entry->second = {};
    }
    const auto found = by_key_.find(spelling_key(given));
    return found == by_key_.end() ? std::string_view() : found->second;
  }

 private:
  const std::vector<std::string>& known_;
  std::unordered_set<std::string_view> exact_;
  std::unordered_map<std::string, std::string_view> by_key_;
};

/// The ways to cut a heading into a name and a unit. After the plain one come those without brackets, as in
/// "PMax MW" or pmax_kw, the longest name first.
std::vector<Heading> cuts_of(std::string_view heading, bool may_lack_brackets) {
  constexpr std::size_t longest = 120;
  std::vector<Heading> cuts = {split_heading(heading)};
  if (!may_lack_brackets || heading.size() > longest) return cuts;
  for (std::size_t k = heading.size(); k-- > 1;) {
    const bool is_bracket = heading[k] == '(' || heading[k] == '[';
    if (!is_bracket && std::string_view(" _,/*\n").find(heading[k]) == std::string_view::npos) continue;
    const std::string_view unit = trim(heading.substr(is_bracket ? k : k + 1));
    if (unit.empty() || (unit.front() >= '0' && unit.front() <= '9' && !unit.starts_with("10^"))) continue;
    if (const auto measure = parse_measure(unit); measure && !measure->is_blank())
      cuts.push_back({trim(heading.substr(0, k)), unit});
  }
  return cuts;
}

/// For a table whose units nobody converts.
std::optional<std::string> objection_to(std::string_view column, const std::string& unit) {
  if (unit.empty() || column == "period") return std::nullopt;
  const std::optional<Measure> given = parse_measure(unit);
  const std::string lower = lower_case(unit);
  const bool is_ours = given ? given->number == 1 && !given->is_per_unit &&
                                   (given->size == 1 || given->size == parse_measure("m/s")->size)
                             : lower.find("kw") == std::string::npos && lower.find("gw") == std::string::npos;
  if (is_ours) return std::nullopt;
  return fmt::format("the column is in {}, but this table is in MW, hours and m/s; convert the numbers",
                     unit);
}

/// A number, perhaps with a unit; or a flag; or a unit, which would be that of the row's numbers.
bool is_quantity(std::string_view cell) {
  const TypedNumber number = parse_typed_number(cell);
  if (number.by_point || number.by_comma) return true;
  if (is_one_of(lower_case(cell), "yes no true false on off y n kw mw gw kwh mwh gwh kg")) return true;
  const std::size_t digits = cell.find_first_not_of("0123456789.,");
  if (digits == 0 || digits == std::string_view::npos) return false;
  const std::optional<Measure> unit = parse_measure(cell.substr(digits));
  return unit && !unit->is_blank();
}

}  // namespace

void CsvReader::name_column(std::size_t column, std::string_view name, std::string_view unit) {
  std::string& stated = units_[column];
  if (!unit.empty() && lower_case(unit) != lower_case(stated))
    stated = stated.empty() ? std::string(unit) : fmt::format("{}, {}", unit, stated);
  header_[column] = std::string(name);
  is_known_[column] = true;
  if (const auto objection = rules_ ? std::nullopt : objection_to(header_[column], stated))
    note_error(column, *objection);
}

void CsvReader::rename_columns(const std::vector<std::string>& known, const Namer& namer) {
  const std::unordered_set<std::string_view> exact(known.begin(), known.end());
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if ((is_known_[column] && rules_) || header_[column] == index_column) continue;
    const std::string given = header_[column];
    if (exact.contains(given)) {
      name_column(column, given, {});
      continue;
    }
    for (const Heading& cut : cuts_of(given, rules_.has_value())) {
      const std::string name = namer(cut.name);
      if (name.empty()) continue;
      name_column(column, name, cut.unit);
      break;
    }
  }
}

void CsvReader::recognise(const std::vector<std::string>& known, const Namer& others) {
  Spellings spellings(known);
  rename_columns(known, [&](std::string_view heading) {
    const std::string name(spellings.name_for(heading));
    return name.empty() && others ? others(heading) : name;
  });
  throw_errors();
  index_columns();
}

void CsvReader::allow_only(const std::vector<std::string>& known, const std::string& cause,
                           const Namer& others) {
  if (!rules_) rules_.emplace();
  Spellings spellings(known);
  rename_columns(known, [&](std::string_view heading) { return std::string(spellings.name_for(heading)); });
  rename_columns({}, [&](std::string_view heading) {
    const std::string name(rules_->synonym ? rules_->synonym(spelling_key(heading)) : "");
    return !name.empty() && spellings.has(name) && std::ranges::count(header_, name) == 0 ? name : "";
  });
  if (spellings.has("period")) find_periods();
  find_index(spellings.has("name"));
  refuse_transposed(known);
  const std::vector<std::string> given = header_;
  const std::vector<bool> is_ours = is_known_;
  if (others) rename_columns({}, others);
  for (std::size_t column = 0; column < header_.size(); ++column) {
    // A name that the user is free to choose may end in its unit, and stays whole.
    if (is_ours[column] || !is_known_[column] || header_[column] != given[column]) continue;
    const std::string word = lower_case(given[column].substr(given[column].find_last_of(" _") + 1));
    if (units_[column].empty() && is_one_of(word, "kw gw kwh mwh gwh")) units_[column] = word;
  }
  leave_out_total_column(is_ours);
  leave_out_words(known, is_ours);
  remove_left_out();
  refuse_unknown(known, cause);
  index_columns();
  conversions_.assign(header_.size(), {});
  takes_dashes_ = true;
  if (!rules_->settle_units) return;
  warn_of_units_in_titles();
  rules_->settle_units(*this);
}

void CsvReader::refuse_transposed(const std::vector<std::string>& known) const {
  if (header_.size() < 2 || std::count(is_known_.begin() + 1, is_known_.end(), true) > 0) return;
  Spellings spellings(known);
  CsvLexer ahead = first_row_;
  for (int rows = 0; rows < 3 && ahead.next(); ++rows) {
    const std::string_view first = split_heading(cell_of(ahead, 0)).name;
    if (first.empty() || (first.front() >= '0' && first.front() <= '9')) continue;
    if (!spellings.name_for(first).empty() ||
        (rules_->synonym && !rules_->synonym(spelling_key(first)).empty()))
      throw Error(where(), fmt::format("the table seems transposed, as {} begins a row; the names of the "
                                       "columns belong in the header",
                                       first));
  }
}

void CsvReader::leave_out(std::size_t column) {
  is_left_out_.resize(width_);
  is_left_out_[positions_[column]] = true;
  is_known_[column] = true;
}

void CsvReader::remove_left_out() {
  std::size_t kept = 0;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (is_left_out(positions_[column])) continue;
    header_[kept].swap(header_[column]);
    units_[kept].swap(units_[column]);
    positions_[kept] = positions_[column];
    is_known_[kept++] = is_known_[column];
  }
  if (kept == 0) throw Error(where(), "the table has none of the columns that it needs");
  header_.resize(kept);
  units_.resize(kept);
  positions_.resize(kept);
  is_known_.resize(kept);
}

void CsvReader::leave_out_words(const std::vector<std::string>& known, const std::vector<bool>& is_ours) {
  std::vector<std::size_t> of_words;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (!is_ours[column] && !is_left_out(positions_[column]) && header_[column] != index_column &&
        !(is_known_[column] && rules_->keeps_labels))
      of_words.push_back(column);
  }
  std::vector<bool> is_filled(header_.size());
  bool has_rows = false;
  for (CsvLexer ahead = first_row_; !of_words.empty() && ahead.next();) {
    if (ahead.is_comment() || ahead.width() < width_) continue;  // Its cells may stand under other names.
    has_rows = true;
    std::erase_if(of_words, [&](std::size_t column) {
      const std::string_view cell = cell_of(ahead, column);
      if (cell.empty() || is_dash(cell)) return false;
      is_filled[column] = true;
      return is_quantity(cell);
    });
  }
  constexpr std::size_t most_labels = 100;
  if (!has_rows || of_words.size() > most_labels) return;
  // A word may be the value of one of these, whose heading has a slip.
  std::vector<std::string> absent;
  for (const std::string& name : known) {
    if (is_one_of(name,
                  "name unit units bus plant area areas company wind_site direction stability period") &&
        std::ranges::count(header_, name) == 0)
      absent.push_back(name);
  }
  for (const std::size_t column : of_words) {
    if (!nearest_name(header_[column], absent)) leave_out_labels(column, is_filled[column]);
  }
}

void CsvReader::leave_out_labels(std::size_t column, bool is_filled) {
  const std::string& name = header_[column];
  const std::string key = spelling_key(name);
  if (rules_->keeps_labels && is_filled) {
    labels_.emplace_back(name, positions_[column]);
    if (is_one_of(key, "status state available availability active inservice commitment"))
      warn(name, "the column is kept as a label, and has no effect on the schedule");
  } else if (is_one_of(key, "note notes comment comments remark remarks description source") ||
             (is_filled ? rules_->has_idle_words : !is_known_[column])) {
    warn(name, is_filled ? "this column of text is not used" : "this empty column is not used");
  } else {
    return;
  }
  leave_out(column);
}

void CsvReader::refuse_unknown(const std::vector<std::string>& known, const std::string& cause) const {
  std::vector<std::size_t> unknown;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (!is_known_[column]) unknown.push_back(column);
  }
  const auto advice = [&](std::size_t column) {
    const std::string nearest = suggestion(split_heading(header_[column]).name, known);
    if (!cause.empty()) return cause + nearest;
    return "unknown column" +
           (nearest.empty() ? fmt::format("; this table has {}", fmt::join(known, ", ")) : nearest);
  };
  constexpr std::size_t most_told = 4;
  if (unknown.size() > most_told) {
    std::string missing;
    for (const std::string_view name : words_of(rules_->required)) {
      if (std::ranges::count(header_, name) == 0)
        missing += fmt::format("{}{}", missing.empty() ? "" : ", ", name);
    }
    fail(unknown[0], fmt::format("{}{}. The same goes for {}, {} and {} more", advice(unknown[0]),
                                 missing.empty() ? "" : ". Required columns are missing: " + missing,
                                 header_[unknown[1]], header_[unknown[2]], unknown.size() - 3));
  }
  for (const std::size_t column : unknown) {
    if (header_[column] != index_column) note_error(column, advice(column));
    if (header_[column] == index_column)
      errors_.emplace_back(where("1"),
                           "the column has no name; name it, or save the table without its index");
  }
  throw_errors();
}

void CsvReader::warn_of_units_in_titles() {
  for (CsvLexer above(text_, ' '); above.next() && above.row() < header_row_;) {
    for (const std::string_view cell : above.cells()) {
      std::string word = lower_case(cell);
      std::erase_if(
          word, [](char c) { return std::string_view("()[],;.:\"\t").find(c) != std::string_view::npos; });
      if (is_one_of(word, "kw gw kwh gwh pu thousand thousands million millions k$ k€"))
        return warn(
            {}, fmt::format("a line above the header says '{}', but only units in the header count", word));
    }
  }
}

std::map<std::string, std::string> CsvReader::labels() const {
  std::map<std::string, std::string> labels;
  for (const auto& [name, position] : labels_) {
    const std::string_view cell = cell_at(lexer_, position);
    if (!cell.empty() && !is_dash(cell)) labels.emplace(name, cell);
  }
  return labels;
}

}  // namespace ecodispatch
