// The XML that CPLEX writes as .sol and .mst. Exported names need no escapes, so its tags are only scanned.
#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "io/solution/solver_lines.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

/// Empty if the tag does not have it.
std::string_view xml_attribute(std::string_view tag, std::string_view name) {
  while (true) {
    const std::size_t open = tag.find('"');
    const std::size_t close = open == std::string_view::npos ? open : tag.find('"', open + 1);
    if (close == std::string_view::npos) return {};
    std::string_view key = tag.substr(0, open);
    key = key.substr(0, key.find_last_not_of("= \t\r\n") + 1);
    if (key.substr(key.find_last_of(" \t\r\n") + 1) == name) return tag.substr(open + 1, close - open - 1);
    tag.remove_prefix(close + 1);
  }
}

}  // namespace

// Of a pool, the first solution counts, which is the incumbent.
bool read_cplex_file(std::string_view text, SolverFile& found) {
  if (!trim(text).starts_with('<') || text.substr(0, 1000).find("<CPLEXSolution") == std::string_view::npos)
    return false;
  found.format = "cplex";
  std::size_t row = 1;
  for (std::size_t end = text.find('>'); end != std::string_view::npos; end = text.find('>')) {
    const std::string_view tag =
        text.substr(std::min(text.find('<'), end), end - std::min(text.find('<'), end));
    row += std::ranges::count(text.substr(0, end), '\n');
    text.remove_prefix(end + 1);
    const std::string_view kind = tag.substr(0, tag.find_first_of(" \t\r\n"));
    if (kind == "</CPLEXSolution") return true;
    if (kind == "<header") {
      found.status = xml_attribute(tag, "solutionStatusString").substr(0, 200);
      found.objective = parse_number(xml_attribute(tag, "objectiveValue"));
      if (!(std::abs(found.objective.value_or(0)) < 1e20)) found.objective.reset();
      found.omits_zeros = xml_attribute(tag, "writeLevel") == "3";
    } else if (kind == "<variable") {
      const std::optional<double> value = parse_number(xml_attribute(tag, "value"));
      if (!value || !std::isfinite(*value))
        throw Error({found.file, row}, "a variable needs a number as its value");
      found.add({xml_attribute(tag, "name"), *value, row});
    }
    if (tag.empty()) break;
  }
  throw Error({found.file, row}, "the file is damaged or cut short: it does not reach </CPLEXSolution>");
}

}  // namespace ecodispatch
