// libFuzzer's way into each reader. ECODISPATCH_FUZZ names the reader; see fuzz/run.py.
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <string_view>

#include "../src/cli/stream_request.hpp"
#include "../src/io/json/live_state_file.hpp"
#include "../src/io/solution/formats.hpp"
#include "../src/io/xlsx/archive.hpp"
#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/model/error.hpp"

namespace {

namespace fs = std::filesystem;

fs::path written(const fs::path& path, std::string_view bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

/// A form feed, a table's name and a line end begin each table.
fs::path folder_of(std::string_view input) {
  fs::remove_all("case");
  fs::create_directory("case");
  while (!input.empty()) {
    const std::string_view part = input.substr(0, input.find('\f'));
    input.remove_prefix(std::min(part.size() + 1, input.size()));
    const std::size_t end = part.find_first_not_of("abcdefghijklmnopqrstuvwxyz_");
    if (end != std::string_view::npos)
      written("case/" + std::string(part.substr(0, end)) + ".csv", part.substr(end + 1));
  }
  return "case";
}

/// An archive is taken as it is. Few changes to one get past its checksums, so other input is packed: a form
/// feed, a part's name and a line end begin each part.
fs::path workbook_from(std::string_view input) {
  if (input.starts_with("PK")) return written("case.xlsx", input);
  std::vector<std::pair<std::string, std::string>> parts;
  while (!input.empty()) {
    const std::string_view part = input.substr(0, input.find('\f'));
    input.remove_prefix(std::min(part.size() + 1, input.size()));
    if (const std::size_t end = part.find('\n'); end != std::string_view::npos)
      parts.emplace_back(part.substr(0, end), part.substr(end + 1));
  }
  return written("case.xlsx", ecodispatch::zip_of(parts));
}

void read_stream(std::string_view input) {
  std::istringstream lines{std::string(input)};
  for (std::string line; ecodispatch::cli::next_request_line(lines, line);) {
    ecodispatch::cli::StreamRequest request;
    ecodispatch::cli::read_request(line, request);
  }
}

void read_input(std::string_view reader, std::string_view input) {
  if (reader == "stream") read_stream(input);
  if (reader == "state") (void)ecodispatch::read_live_state(written("state.json", input));
  if (reader == "tables") (void)ecodispatch::read_case(folder_of(input));
  if (reader == "workbook") (void)ecodispatch::read_case(workbook_from(input));
  if (reader == "pglib" || reader == "ucjl") (void)ecodispatch::read_case(written("case.json", input));
  if (reader == "matpower") (void)ecodispatch::read_case(written("case.m", input));
  if (reader == "solution" || reader == "ucjl_solution") {
    static const ecodispatch::Case system =
        ecodispatch::read_case(reader == "solution" ? "solved" : "instance.json");
    // GLPK's file has no names, so it gets those of a model with only the outputs.
    (void)ecodispatch::read_solution_or_claim(written("solution", input), system, [] {
      std::vector<std::string> names;
      for (const ecodispatch::Unit& unit : system.units) {
        for (std::size_t t = 1; t <= system.periods(); ++t)
          names.push_back("p_" + unit.name + "_" + std::to_string(t));
      }
      names.emplace_back("shape_4_units_8_periods");
      return names;
    });
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const reader = std::getenv("ECODISPATCH_FUZZ");  // NOLINT(concurrency-mt-unsafe)
  try {
    read_input(reader != nullptr ? reader : "tables", {reinterpret_cast<const char*>(data), size});
  } catch (const ecodispatch::Error&) {
    // The one right way to refuse. Any other exception is a finding.
  }
  return 0;
}
