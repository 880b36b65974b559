#include "ecodispatch/study/page.hpp"

#include <algorithm>
#include <ostream>

#include "ecodispatch/study/air.hpp"
#include "io/text/text_file.hpp"
#include "report/html/pages.hpp"
#include "study/submission.hpp"

namespace ecodispatch {
namespace {

ConcentrationMap map_for_page(const Case& system, const Submission& submission) {
  return system.air ? concentration_map(system, submission, map_grid_for(system, 80)) : ConcentrationMap{};
}

}  // namespace

std::string html_page(const Result& result, const Case& system) {
  if (!result.air) return html::result_page(result, system, {});
  const Commitment& on = result.schedule.on;
  Submission own{result.schedule.power, Grid<double>(on.periods(), on.units(), 0)};
  for (std::size_t t = 0; t < on.periods(); ++t) std::ranges::copy(on.row(t), own.on.row(t).begin());
  own.scenarios = result.schedule.scenarios;
  return html::result_page(result, system, map_for_page(system, own));
}

std::string html_page(const Verdict& verdict, const Case& system, const Submission& submission) {
  if (!verdict.has_schedule) return html::verdict_page(verdict, system, {}, {});
  Schedule schedule = schedule_of(system, submission, verdict.tolerances).schedule;
  schedule.actions.unserved = verdict.unserved;  // The solution may have left it to be found.
  return html::verdict_page(verdict, system, schedule, map_for_page(system, submission));
}

std::string html_page(const AirQuality& air, const Case& system, const Submission& submission) {
  return html::air_page(air, system, map_for_page(system, submission));
}

std::string html_page(const Frontier& frontier) { return html::frontier_page(frontier); }

std::string html_page(const Expansion& expansion) { return html::expansion_page(expansion); }

void save_page(const std::filesystem::path& file, const std::string& page) {
  write_whole(file, [&](std::ostream& out) { out << page; });
}

}  // namespace ecodispatch
