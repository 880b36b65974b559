// Each folder of data/classic lists its runs, their optima and the published figures in expected.json.
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "ecodispatch/io/read_case.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "report.hpp"

namespace ecodispatch::validation {
namespace {

Result run_listed(const std::filesystem::path& folder, const std::string& command,
                  const std::vector<std::string>& arguments) {
  ReadOptions reading;
  DispatchOptions options;
  CommitOptions committing;
  for (std::size_t k = 0; k + 1 < arguments.size(); k += 2) {
    const std::string& flag = arguments[k];
    const std::string& value = arguments[k + 1];
    const std::string name = value.substr(0, value.find('='));
    const auto amount = [&] { return std::stod(value.substr(value.find('=') + 1)); };
    if (flag == "--demand") reading.demand = amount();
    if (flag == "--gap") committing.gap = amount();
    if (flag == "--minimize") options.minimize = value;
    if (flag == "--price") options.prices[name] = amount();
    if (flag == "--cap") options.caps.push_back({name, amount()});
  }
  const Case system = read_case(folder, reading);
  return command == "commit" ? commit(system, committing) : dispatch(system, options);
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
      const Result result = run_listed(folder, run["command"], arguments);
      const double objective = result.status == Status::optimal ? result.objective : NAN;
      report.cross_check(fmt::format("{} {} ({})", name, item, result.method), objective, run["objective"],
                         run["tolerance"]);
      if (run["published"].is_null()) continue;
      const Figure figure{"classic", name, item, run["published"].dump(), "published data"};
      const Allowance allowance{
          run["tolerance"].get<double>() * objective,
          "within the gap of the run; the published figure may be cut off, not rounded"};
      const bool is_textbook_figure = name == "wood-uc-4";
      report.compare(
          figure, objective, allowance,
          is_textbook_figure
              ? "the book keeps one path per combination, which misses the optimum; see the next row"
              : "");
      if (is_textbook_figure) {
        report.compare({"classic", name, "commit --method paths", figure.published, figure.basis},
                       commit(read_case(folder), {.method = CommitMethod::paths}).cost);
      }
    }
  }
}

}  // namespace ecodispatch::validation
