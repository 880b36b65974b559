#include <fmt/format.h>

#include "io/csv/csv_lexer.hpp"
#include "io/text/numbers.hpp"
#include "io/xlsx/workbook.hpp"

namespace ecodispatch {
namespace {

constexpr std::string_view xml_prologue = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
constexpr std::string_view open_xml = "http://schemas.openxmlformats.org";
constexpr std::string_view spreadsheet_type = "application/vnd.openxmlformats-officedocument.spreadsheetml";

std::string as_xml_text(std::string_view text) {
  std::string xml;
  for (const char c : text)
    xml += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '"' ? "&quot;" : std::string(1, c);
  return xml;
}

/// A for column 0, and AA for 26.
std::string column_letters(std::size_t column) {
  return (column < 26 ? "" : column_letters(column / 26 - 1)) + static_cast<char>('A' + column % 26);
}

std::string sheet_xml(std::string_view csv) {
  std::string rows;
  for (CsvLexer lexer(csv, ','); lexer.next();) {
    std::vector<std::string> cells(lexer.cells().begin(), lexer.cells().end());
    if (lexer.is_comment()) cells = {fmt::format("{}", fmt::join(cells, ", "))};
    rows += fmt::format(R"(<row r="{}">)", lexer.row());
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (cells[k].empty()) continue;
      rows += fmt::format(R"(<c r="{}{}")", column_letters(k), lexer.row());
      rows += parse_number(cells[k])
                  ? fmt::format("><v>{}</v></c>", cells[k])
                  : fmt::format(R"( t="inlineStr"><is><t>{}</t></is></c>)", as_xml_text(cells[k]));
    }
    rows += "</row>";
  }
  return fmt::format(R"({}<worksheet xmlns="{}/spreadsheetml/2006/main">)"
                     R"(<sheetFormatPr defaultColWidth="13" defaultRowHeight="15"/>)"
                     "<sheetData>{}</sheetData></worksheet>",
                     xml_prologue, open_xml, rows);
}

std::string relation_xml(std::size_t id, std::string_view type, std::string_view target) {
  return fmt::format(
      R"(<Relationship Id="rId{}" Type="{}/officeDocument/2006/relationships/{}" Target="{}"/>)", id,
      open_xml, type, target);
}

std::string relations_xml(std::string_view relations) {
  return fmt::format(R"({}<Relationships xmlns="{}/package/2006/relationships">{}</Relationships>)",
                     xml_prologue, open_xml, relations);
}

}  // namespace

std::string workbook_of(const std::vector<std::pair<std::string, std::string>>& sheets) {
  std::vector<std::pair<std::string, std::string>> parts = {{"[Content_Types].xml", ""}};
  std::string types;
  std::string list;
  std::string relations;
  for (std::size_t id = 1; id <= sheets.size(); ++id) {
    const std::string part = fmt::format("worksheets/sheet{}.xml", id);
    parts.emplace_back("xl/" + part, sheet_xml(sheets[id - 1].second));
    types += fmt::format(R"(<Override PartName="/xl/{}" ContentType="{}.worksheet+xml"/>)", part,
                         spreadsheet_type);
    list += fmt::format(R"(<sheet name="{0}" sheetId="{1}" r:id="rId{1}"/>)",
                        as_xml_text(sheets[id - 1].first), id);
    relations += relation_xml(id, "worksheet", part);
  }
  parts.front().second = fmt::format(
      R"({}<Types xmlns="{}/package/2006/content-types">)"
      R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
      R"(<Default Extension="xml" ContentType="application/xml"/>)"
      R"(<Override PartName="/xl/workbook.xml" ContentType="{}.sheet.main+xml"/>{}</Types>)",
      xml_prologue, open_xml, spreadsheet_type, types);
  parts.emplace_back("_rels/.rels", relations_xml(relation_xml(1, "officeDocument", "xl/workbook.xml")));
  parts.emplace_back("xl/_rels/workbook.xml.rels", relations_xml(relations));
  parts.emplace_back(
      "xl/workbook.xml",
      fmt::format(R"({0}<workbook xmlns="{1}/spreadsheetml/2006/main" )"
                  R"(xmlns:r="{1}/officeDocument/2006/relationships"><sheets>{2}</sheets></workbook>)",
                  xml_prologue, open_xml, list));
  return zip_of(parts);
}

}  // namespace ecodispatch
