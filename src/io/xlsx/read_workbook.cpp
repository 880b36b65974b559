#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <fstream>
#include <map>

#include "ecodispatch/model/error.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"
#include "io/xlsx/workbook.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// Too large for any index if the text is no such number.
std::uint32_t index_in(std::string_view text) {
  std::uint32_t index = UINT32_MAX;
  std::from_chars(text.data(), text.data() + text.size(), index);
  return index;
}

struct Relation {
  std::string type;
  std::string part;
};

/// Those of a part, or of the whole for no part, by their id.
std::map<std::string, Relation> relations_of(Archive& archive, const std::filesystem::path& part) {
  std::map<std::string, Relation> relations;
  const auto open = [&](const XmlTag& tag) {
    if (tag.name() != "Relationship" || relations.size() > most::workbook_parts) return;
    const std::filesystem::path target = (part.parent_path() / tag["Target"]).lexically_normal();
    relations[std::string(tag["Id"])] = {std::string(tag["Type"].substr(tag["Type"].rfind('/') + 1)),
                                         target.relative_path().string()};
  };
  archive.parse((part.parent_path() / "_rels" / part.filename()).string() + ".rels", {open});
  return relations;
}

std::string part_of_type(const std::map<std::string, Relation>& relations, std::string_view type) {
  const auto found =
      std::ranges::find_if(relations, [&](const auto& each) { return each.second.type == type; });
  return found == relations.end() ? "" : found->second.part;
}

/// Gathers the runs of a string, but not their phonetic guides.
class RichText {
 public:
  void open(std::string_view name) { is_guide_ |= name == "rPh"; }
  void close(std::string_view name, std::string_view text) {
    constexpr std::size_t longest = 200'000;  // Above the 32,767 characters that a spreadsheet allows.
    if (name == "rPh") is_guide_ = false;
    if (name == "t" && !is_guide_ && text_.size() < longest) text_ += text;
  }
  std::string take() { return std::exchange(text_, {}); }

 private:
  std::string text_;
  bool is_guide_ = false;
};

/// In quotes and on one line; nothing for a blank.
void append_text_cell(std::string_view text, std::string& out) {
  constexpr std::string_view escaped_return = "_x000D_";
  if (trim(text).empty()) return;
  out += '"';
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] == '_' && text.substr(k).starts_with(escaped_return)) {
      k += escaped_return.size() - 1;
      continue;
    }
    if (text[k] == '"') out += '"';
    out += text[k] == '\n' || text[k] == '\r' ? ' ' : text[k];
  }
  out += '"';
}

Workbook::Style style_of_code(std::string_view code) {
  std::string letters;  // Without what is quoted, escaped or in brackets, as a colour is.
  for (std::size_t k = 0; k < code.size(); ++k) {
    if (code[k] == '\\' || code[k] == '_' || code[k] == '*') {
      ++k;
    } else if (code[k] == '"' || (code[k] == '[' && !code.substr(k).starts_with("[h"))) {
      k = std::min(code.find(code[k] == '"' ? '"' : ']', k + 1), code.size());
    } else {
      letters += code[k];
    }
  }
  letters = lower_case(letters);
  if (letters.find_first_of("dy") != std::string::npos) return Workbook::Style::date;
  if (letters.find_first_of("hs") != std::string::npos) return Workbook::Style::time;
  return letters.find('%') != std::string::npos ? Workbook::Style::percent : Workbook::Style::number;
}

/// The formats that a workbook need not spell out. Those from 27 to 36 and 50 to 58 are East Asian dates.
Workbook::Style built_in_style(std::uint32_t id) {
  if (id == 9 || id == 10) return Workbook::Style::percent;
  if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47)) return Workbook::Style::time;
  const bool is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return is_date ? Workbook::Style::date : Workbook::Style::number;
}

std::string text_of_number(double value, Workbook::Style style, bool counts_from_1904) {
  namespace chrono = std::chrono;
  constexpr double last_day = 2'958'465;  // In the year 9999.
  if (style == Workbook::Style::percent) return fmt::format("{:.15g}%", 100 * value);
  if (style == Workbook::Style::number || !(value >= 0 && value <= last_day)) {
    std::string text = fmt::format("{}", value);
    // With one more digit, 1.234 cannot be taken for thousands.
    if (text.size() > 4 && text[text.size() - 4] == '.') text += '0';
    return text;
  }
  const long long seconds = std::llround(86'400 * value);
  std::string time = fmt::format("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
  if (value < (style == Workbook::Style::time ? 366 : 1)) return time;
  const chrono::sys_days origin =
      counts_from_1904 ? chrono::year(1904) / 1 / 1 : chrono::year(1899) / 12 / 30;
  const chrono::year_month_day date(origin + chrono::days(seconds / 86'400));
  return fmt::format("{}-{:02}-{:02} {}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()), time);
}

/// The row and the column, both from 1.
using CellPlace = std::pair<std::uint32_t, std::uint32_t>;

CellPlace place_named(std::string_view name) {
  std::uint32_t column = 0;
  std::size_t k = 0;
  for (; k < std::min<std::size_t>(name.size(), 4) && name[k] >= 'A' && name[k] <= 'Z'; ++k)
    column = 26 * column + static_cast<std::uint32_t>(name[k] - 'A' + 1);
  return {index_in(name.substr(k)), column};
}

/// Notes where each cell's text lies, so that the table's size is known before it is written.
class SheetReader {
 public:
  SheetReader(const Workbook::Shared& shared, std::string file, std::vector<std::string>& warnings)
      : shared_(shared), file_(std::move(file)), warnings_(warnings) {}

  void open(const XmlTag& tag) {
    inline_.open(tag.name());
    if (tag.name() == "row") at_ = {tag["r"].empty() ? at_.first + 1 : index_in(tag["r"]), 0};
    if (tag.name() == "f") has_formula_ = true;
    if (tag.name() == "mergeCell") check_merged(tag["ref"]);
    if (tag.name() != "c") return;
    at_ = tag["r"].empty() ? CellPlace{at_.first, at_.second + 1} : place_named(tag["r"]);
    type_ = tag["t"];
    const std::uint32_t style = tag["s"].empty() ? 0 : index_in(tag["s"]);
    style_ = style < shared_.styles.size() ? shared_.styles[style] : Workbook::Style::number;
    has_formula_ = false;
    value_.clear();
  }

  void close(std::string_view name, std::string_view text) {
    inline_.close(name, text);
    if (name == "v") value_ = text;
    if (name == "is") value_ = inline_.take();
    if (name == "c") add_cell();
  }

  [[nodiscard]] std::string csv() const {
    std::string out;
    std::uint32_t line = 1;
    for (auto cell = cells_.begin(); cell != cells_.end();) {
      const std::uint32_t row = cell->place.first;
      out.append(row - line, '\n');
      line = row;
      const auto end =
          std::find_if(cell, cells_.end(), [&](const Cell& each) { return each.place.first != row; });
      // Alone in its row it is a comment, which has no quotes.
      if (const std::string_view text = text_of(*cell); end - cell == 1 && text.starts_with("\"#")) {
        out += text.substr(1, text.size() - 2);
        cell = end;
        continue;
      }
      std::uint32_t column = 1;
      for (; cell != end; column = cell++->place.second)
        out.append(cell->place.second - column, ',').append(text_of(*cell));
      out.append(width_ - column, ',');
    }
    return out;
  }

 private:
  struct Cell {
    CellPlace place;
    std::uint32_t begin;
    std::uint32_t end;
    bool is_shared;
  };

  [[noreturn]] void fail(const std::string& cause) const {
    throw Error({file_, at_.first, std::to_string(at_.second)}, cause);
  }

  [[nodiscard]] std::string_view text_of(const Cell& cell) const {
    return std::string_view(cell.is_shared ? shared_.strings : own_)
        .substr(cell.begin, cell.end - cell.begin);
  }

  Cell stored_cell() {
    if (type_ == "s") {
      const std::size_t k = index_in(value_);
      if (k + 1 >= shared_.ends.size()) fail("the workbook is damaged: the cell's text is missing");
      return {at_, shared_.ends[k], shared_.ends[k + 1], true};
    }
    const auto begin = static_cast<std::uint32_t>(own_.size());
    const std::optional<double> number = type_.empty() || type_ == "n" ? parse_number(value_) : std::nullopt;
    if (number) own_ += text_of_number(*number, style_, shared_.counts_from_1904);
    if (!number) append_text_cell(type_ != "b" ? value_ : value_ == "1" ? "true" : "false", own_);
    return {at_, begin, static_cast<std::uint32_t>(own_.size()), false};
  }

  void add_cell() {
    if (value_.empty() && has_formula_ && type_ != "str")
      fail("the cell's formula has never been calculated; open the workbook in a spreadsheet, and save it");
    if (value_.empty()) return;
    const Cell cell = stored_cell();
    if (cell.begin == cell.end) return;
    if (at_.first == 0 || at_.second == 0 || (!cells_.empty() && at_ <= cells_.back().place))
      fail("the workbook is damaged: its cells are out of order");
    width_ = std::max(width_, at_.second);
    bytes_ += cell.end - cell.begin;
    if (std::size_t{width_} * at_.first > most::sheet_cells || bytes_ > most::sheet_bytes)
      fail("the sheet spans more than 20 million cells or 200 MB of text, which is the limit");
    cells_.push_back(cell);
  }

  /// A merged cell shows its value in places that hold none.
  void check_merged(std::string_view range) {
    const CellPlace first = place_named(range);
    const CellPlace last = place_named(range.substr(range.find(':') + 1));
    const auto cell = std::ranges::lower_bound(cells_, first, {}, &Cell::place);
    if (cell == cells_.end() || cell->place != first || first == last) return;
    if (!text_of(*cell).starts_with('"'))
      throw Error({file_, first.first},
                  fmt::format("the cells {} are merged; give each its own number", range));
    if (first.first != last.first && !std::exchange(has_warned_, true))
      warnings_.push_back(
          fmt::format("{}: the cells {} are merged, and only the first has their text", file_, range));
  }

  const Workbook::Shared& shared_;
  std::string file_;
  std::vector<std::string>& warnings_;
  std::vector<Cell> cells_;
  std::string own_;
  std::size_t bytes_ = 0;
  std::uint32_t width_ = 0;
  bool has_warned_ = false;

  CellPlace at_;
  std::string type_;
  std::string value_;
  RichText inline_;
  Workbook::Style style_ = Workbook::Style::number;
  bool has_formula_ = false;
};

}  // namespace

bool is_workbook(const std::filesystem::path& path) {
  std::error_code failure;
  std::array<char, 4> first{};
  return std::filesystem::is_regular_file(path, failure) &&
         std::ifstream(path, std::ios::binary).read(first.data(), first.size()) &&
         std::string_view(first.data(), first.size()) == "PK\x03\x04";
}

Workbook::Workbook(const std::filesystem::path& path) : archive_(path) {
  const std::string main =
      archive_.has("_rels/.rels") ? part_of_type(relations_of(archive_, {}), "officeDocument") : "";
  if (!main.ends_with(".xml"))
    throw Error({archive_.file()},
                "this is no .xlsx workbook; save it as one, or unpack it if it holds CSV files");
  const std::map<std::string, Relation> relations = relations_of(archive_, main);
  const auto open = [&](const XmlTag& tag) {
    if (tag.name() == "workbookPr") shared_.counts_from_1904 |= is_one_of(tag["date1904"], "1 true");
    if (tag.name() != "sheet") return;
    const auto relation = relations.find(std::string(tag["id"]));
    if (relation == relations.end() || names_.size() == most::workbook_parts)
      throw Error({archive_.file()}, "the workbook is damaged: a sheet is missing");
    names_.emplace_back(tag["name"].substr(0, 200));
    parts_.push_back(relation->second.part);
  };
  archive_.parse(main, {open});
  if (names_.empty()) throw Error({archive_.file()}, "this is no .xlsx workbook, or it has no sheets");
  if (const std::string part = part_of_type(relations, "sharedStrings"); archive_.has(part))
    read_strings(part);
  if (const std::string part = part_of_type(relations, "styles"); archive_.has(part)) read_styles(part);
}

void Workbook::read_strings(const std::string& part) {
  RichText string;
  const auto close = [&](std::string_view name, std::string_view text) {
    string.close(name, text);
    if (name != "si") return;
    append_text_cell(string.take(), shared_.strings);
    shared_.ends.push_back(static_cast<std::uint32_t>(shared_.strings.size()));
  };
  archive_.parse(part, {[&](const XmlTag& tag) { string.open(tag.name()); }, close});
}

void Workbook::read_styles(const std::string& part) {
  std::map<std::uint32_t, Style> custom;
  std::string list;  // Other lists have the same tags, for styles that no cell names.
  const auto open = [&](const XmlTag& tag) {
    if (tag.name() == "numFmts" || tag.name() == "cellXfs") list = tag.name();
    const std::uint32_t id = index_in(tag["numFmtId"]);
    if (tag.name() == "numFmt" && list == "numFmts") custom[id] = style_of_code(tag["formatCode"]);
    if (tag.name() == "xf" && list == "cellXfs")
      shared_.styles.push_back(custom.contains(id) ? custom[id] : built_in_style(id));
  };
  const auto close = [&](std::string_view name, std::string_view /*text*/) {
    if (name == list) list.clear();
  };
  archive_.parse(part, {open, close});
}

std::string Workbook::place_of(std::size_t sheet) const {
  return fmt::format("{}, sheet {}", archive_.file(), names_[sheet]);
}

std::string Workbook::csv_of(std::size_t sheet, std::vector<std::string>& warnings) {
  SheetReader reader(shared_, place_of(sheet), warnings);
  archive_.parse(parts_[sheet],
                 {[&](const XmlTag& tag) { reader.open(tag); },
                  [&](std::string_view name, std::string_view text) { reader.close(name, text); }});
  return reader.csv();
}

}  // namespace ecodispatch
