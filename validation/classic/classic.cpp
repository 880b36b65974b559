// Each folder of data/classic lists its runs, their optima and the published figures in expected.json.
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "report.hpp"

namespace ecodispatch::validation {
namespace {

Result run_listed(const std::filesystem::path& folder, const std::vector<std::string>& arguments) {
  ReadOptions reading;
  DispatchOptions options;
  for (std::size_t k = 0; k + 1 < arguments.size(); k += 2) {
    const std::string& flag = arguments[k];
    const std::string& value = arguments[k + 1];
    const std::string name = value.substr(0, value.find('='));
    const auto amount = [&] { return std::stod(value.substr(value.find('=') + 1)); };
    if (flag == "--demand") reading.demand = amount();
    if (flag == "--minimize") options.minimize = value;
    if (flag == "--price") options.prices[name] = amount();
    if (flag == "--cap") options.caps.push_back({name, amount()});
  }
  return dispatch(read_case(folder, reading), options);
}

}  // namespace

void validate_classic(const std::filesystem::path& root, Report& report) {
  const std::filesystem::directory_iterator listing(root / "data/classic");
  for (const std::filesystem::path& folder : std::set<std::filesystem::path>(begin(listing), end(listing))) {
    for (const auto& run : nlohmann::json::parse(std::ifstream(folder / "expected.json"))) {
      const std::vector<std::string> arguments = run["args"];
      const std::string name = folder.filename();
      const std::string item = fmt::format("{}{}{}", run["command"].get<std::string>(),
                                           arguments.empty() ? "" : " ", fmt::join(arguments, " "));
      const Result result = run_listed(folder, arguments);
      const double objective = result.status == Status::optimal ? result.objective : NAN;
      report.cross_check(name + " " + item, objective, run["objective"], run["tolerance"]);
      if (!run["published"].is_null())
        report.compare({"classic", name, item, run["published"].dump(), "published data"}, objective);
    }
  }
}

}  // namespace ecodispatch::validation
