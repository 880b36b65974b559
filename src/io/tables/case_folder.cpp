#include "io/tables/case_folder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/tables/table_kinds.hpp"
#include "io/text/encoding.hpp"
#include "io/text/text_file.hpp"

namespace ecodispatch {
namespace {

std::string file_stem(const std::string& name) { return name.substr(0, name.find('.')); }

bool has_ending(std::string_view name, std::string_view endings) {
  return std::ranges::any_of(words_of(endings),
                             [&](std::string_view ending) { return name.ends_with(ending); });
}

/// Tables named limits-*.csv are alternatives for --limits, and expected.json has a case's published results.
/// The others are left by editors and by operating systems.
bool is_set_aside(std::string_view name) {
  return name.starts_with("limits-") || name.starts_with('.') || name.starts_with("~$") ||
         is_one_of(name, "expected.json thumbs.db desktop.ini");
}

/// "Start costs" is start_costs.csv.
std::string file_for_sheet(std::string_view sheet) {
  std::string name = lower_case(trim(sheet));
  std::ranges::replace(name, ' ', '_');
  if (name == "note" || name == "note.txt") return "note.txt";
  return name.ends_with(".csv") ? name : name + ".csv";
}

/// A sheet's cells as lines of text.
std::string prose_of(const std::string& csv) {
  std::string prose;
  for (CsvLexer lexer(csv, ','); lexer.next();)
    prose += fmt::format("{}\n", trim(fmt::format("{}", fmt::join(lexer.cells(), " "))));
  return prose;
}

}  // namespace

CaseFolder::CaseFolder(const std::filesystem::path& path, double period_hours)
    : path_(path), measures_(period_hours) {
  std::error_code failure;
  if (is_workbook(path)) add_sheets(path);
  if (std::filesystem::is_directory(path, failure)) list_files();
  refuse_near_misses();
}

void CaseFolder::list_files() {
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(path_, failure)) {
    const std::string name = lower_case(entry.path().filename().string());
    if (std::error_code unknown; entry.is_directory(unknown) && !name.ends_with(".csv")) continue;
    const auto [other, is_new] = unread_.emplace(name, TableSource{entry.path()});
    if (!is_new && name.ends_with(".csv"))
      throw Error({entry.path().string()},
                  fmt::format("{} has the same name but for its case; keep one", other->second.place()));
  }
  if (failure) throw Error({path_.string()}, "the folder cannot be read: " + failure.message());

  std::vector<std::string> workbooks;
  for (const auto& [name, source] : unread_) {
    if (has_ending(name, ".xlsx .xlsm") && !is_set_aside(name)) workbooks.push_back(name);
  }
  for (const TableKind& kind : table_kinds()) {
    for (const char* ending : {".csv.gz", ".xlsx"}) {
      const std::string name = fmt::format("{}{}", kind.name, ending);
      if (!has(name) || has(fmt::format("{}.csv", kind.name))) continue;
      unread_.emplace(fmt::format("{}.csv", kind.name), *take(name));
      std::erase(workbooks, name);
    }
  }
  if (has("units.csv") || workbooks.empty()) return;
  if (workbooks.size() > 1)
    throw Error({path_.string()}, "the folder has no units.csv, and several workbooks; name the one to read");
  add_sheets(take(workbooks.front())->file);
}

void CaseFolder::add_sheets(const std::filesystem::path& file) {
  const auto workbook = std::make_shared<Workbook>(file);
  const std::vector<std::string>& sheets = workbook->sheets();
  for (std::size_t sheet = 0; sheet < sheets.size(); ++sheet) {
    std::string name = file_for_sheet(sheets[sheet]);
    if (sheets.size() == 1 && table_kind(file_stem(name)) == nullptr) name = "units.csv";
    const auto [other, is_new] = unread_.emplace(name, TableSource{file, workbook, sheet});
    if (!is_new)
      throw Error({workbook->place_of(sheet)},
                  fmt::format("{} is the same table; keep one", other->second.place()));
  }
  if (!has("units.csv"))
    throw Error({file.string()},
                fmt::format("the workbook has no sheet named units, only {}; name each sheet after its table",
                            fmt::join(sheets, ", ")));
}

void CaseFolder::refuse_near_misses() const {
  std::vector<std::string> tables;
  for (const TableKind& kind : table_kinds()) {
    if (!kind.is_later) tables.emplace_back(kind.name);
  }
  for (const auto& [name, source] : unread_) {
    const std::string stem = file_stem(name);
    const bool is_named = table_kind(stem) != nullptr;
    if (is_set_aside(name) || (is_named && has(stem + ".csv"))) continue;
    const bool is_missing = std::ranges::count(tables, stem) > 0;
    if (has_ending(name, ".xls .xlsb .xlsm .ods .numbers") && (is_missing || !has("units.csv")))
      throw Error({source.place()}, workbook_advice);
    if (is_named && has_ending(name, ".zip .bz2 .xz .zst .7z .gz .parquet .feather"))
      throw Error({source.place()},
                  fmt::format("this form is not read; save the table as {0}.csv or {0}.csv.gz", stem));
    if (!has_ending(name, ".csv .csv.gz .tsv .cvs") && !(name.ends_with(".txt") && is_missing)) continue;
    if (const auto nearest = nearest_name(stem, tables); nearest && !has(*nearest + ".csv")) {
      throw Error(
          {source.place()},
          fmt::format("this is not a table of a case; did you mean {}{}? Rename it, or move it out of the {}",
                      *nearest, source.workbook ? "" : ".csv", source.workbook ? "workbook" : "folder"));
    }
  }
}

std::optional<TableSource> CaseFolder::take(const std::string& name) {
  auto entry = unread_.extract(name);
  return entry ? std::optional(std::move(entry.mapped())) : std::nullopt;
}

void CaseFolder::replace(const std::string& name, const std::filesystem::path& file) {
  std::erase_if(unread_, [&](const auto& entry) {
    std::error_code failure;
    return !entry.second.workbook && std::filesystem::equivalent(entry.second.file, file, failure);
  });
  unread_.insert_or_assign(name, TableSource{file});
}

std::string CaseFolder::text_of(TableSource& source, const std::string& name) {
  if (!source.workbook && is_workbook(source.file)) {  // It stands for one table.
    source.workbook = std::make_shared<Workbook>(source.file);
    const std::vector<std::string>& sheets = source.workbook->sheets();
    const auto own = std::ranges::find(sheets, name, file_for_sheet);
    if (own == sheets.end() && sheets.size() > 1)
      throw Error({source.file.string()},
                  fmt::format("the workbook has several sheets, and none named {}", file_stem(name)));
    source.sheet = own == sheets.end() ? 0 : own - sheets.begin();
    if (sheets.size() > 1)
      warnings_.push_back(source.place() + " is the only sheet of its workbook that is read");
  }
  return source.workbook ? source.workbook->csv_of(source.sheet, warnings_)
                         : read_text(source.file, &warnings_);
}

std::string CaseFolder::take_text(const std::string& name) {
  TableSource source = *take(name);
  if (name != "note.txt") return text_of(source, name);
  return source.workbook ? prose_of(text_of(source, name)) : read_text(source.file);
}

void CaseFolder::read(const std::string& name, const std::function<void(CsvReader&)>& reader) {
  std::optional<TableSource> source = take(name);
  if (!source) return;
  const TableKind& kind = *table_kind(file_stem(name));
  std::string text = text_of(*source, name);
  CsvReader table(std::move(text), source->place());
  table.follow({.required = kind.required,
                .keeps_labels = is_one_of(kind.name, "units candidates"),
                .has_idle_words = !is_one_of(kind.name, "limits reserve_products shortfall_prices goal"),
                .synonym = [&](std::string_view key) { return column_synonym(kind.name, key); },
                .settle_units = [&](CsvReader& named) { measures_.settle(named, kind.name); },
                .currency_objection =
                    [&](std::size_t column, std::string_view sign) {
                      return measures_.currency_objection(table, column, sign);
                    }});
  reader(table);
  warnings_.insert(warnings_.end(), table.warnings().begin(), table.warnings().end());
}

void CaseFolder::require_together(const std::vector<std::string>& names) const {
  const auto is_there = [&](const std::string& name) { return has(name); };
  const auto present = std::ranges::find_if(names, is_there);
  const auto missing = std::ranges::find_if_not(names, is_there);
  if (present != names.end() && missing != names.end())
    throw Error({(path_ / *missing).string()},
                fmt::format("this table is missing, but {} needs it", *present));
}

std::vector<std::string> CaseFolder::warnings() const {
  std::vector<std::string> all = warnings_;
  for (const auto& [name, source] : unread_) {
    if (!is_set_aside(name)) all.push_back(source.place() + " is not a table of a case, and was not read");
  }
  return all;
}

}  // namespace ecodispatch
