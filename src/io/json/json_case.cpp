#include "io/json/json_case.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "io/json/json_file.hpp"
#include "io/pglib/pglib_uc.hpp"
#include "io/text/text_file.hpp"
#include "io/ucjl/instance.hpp"
#include "io/ucjl/solution.hpp"

namespace ecodispatch {
namespace {

bool has_any_key(const JsonPlace& top, std::initializer_list<std::string_view> keys) {
  return top.is_object() && std::ranges::any_of(keys, [&](std::string_view key) { return top.has(key); });
}

const char* foreign_format(const JsonPlace& top) {
  if (!top.is_object()) return "the top level must be an object";
  if (has_any_key(top, {"power"}) || ucjl::is_solution(top)) return "this is a solution, not a case";
  if (has_any_key(top, {"elements"})) return "this looks like a file of Egret, which is not read";
  if (has_any_key(top, {"baseMVA"})) return "this looks like a file of PowerModels, which is not read";
  if (has_any_key(top, {"_module"})) return "this looks like a file of pandapower, which is not read";
  return "this JSON is not of a format that is read";
}

}  // namespace

Case read_json_case(const std::filesystem::path& path, const ReadOptions& options) {
  const std::string file = path.string();
  const std::string text = read_text(path);
  bool has_more_text = false;
  const JsonValue document = parse_json(text, file, &has_more_text);
  const JsonPlace top(document, file);
  if (has_any_key(top, {"Parameters", "Generators", "Buses"})) {
    Case system = ucjl::read_instance(top, text.size(), options);
    if (has_more_text)  // UnitCommitment.jl stops reading there too.
      system.warnings.push_back(file + ": the text after the end of the JSON was ignored");
    return system;
  }
  if (has_more_text) throw Error({file}, "this is not JSON: there is more text after its end");
  if (has_any_key(top, {"time_periods", "thermal_generators", "renewable_generators"})) {
    Case system = read_pglib_uc(top, options.demand);
    system.period_hours = options.period_minutes / 60;
    return system;
  }
  throw Error({file}, fmt::format("{}. A JSON case is one of pglib-uc, with the keys time_periods and "
                                  "thermal_generators, or of UnitCommitment.jl, with Parameters, Buses and "
                                  "Generators. Folders of CSV tables and MATPOWER's .m files are read too",
                                  foreign_format(top)));
}

}  // namespace ecodispatch
