#include "ecodispatch/model/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

namespace ecodispatch {

namespace {

/// Empty for the rules that are not in this table. The arguments are the subject, period, amount and limit.
std::string system_breach_in_words(const Violation& violation) {
  static const std::map<std::string_view, std::string_view> sentences = {
      {"outage", "{0} is on in period {1}, but is out"},
      {"forced_status", "{0} does not have its forced status in period {1}"},
      {"held_commitment", "{0} does not have the status in period {1} that dispatch would keep"},
      {"min_energy", "{0} holds {2:.6g} MWh too little after period {1}; its least is {3:.10g} MWh"},
      {"max_energy", "{0} holds {2:.6g} MWh too much after period {1}; its most is {3:.10g} MWh"},
      {"cyclic", "{0} ends {2:.6g} MWh away from the {3:.10g} MWh that it began with"},
      {"charging", "{0} charges or discharges {2:.6g} MW beyond its limits in period {1}"},
      {"spill", "the spill of {0} in period {1} is {2:.6g} MW outside 0 to its inflow of {3:.10g} MW"},
      {"link", "link {0} is {2:.6g} MW beyond its limit of {3:.10g} MW in period {1}"},
      {"interface", "interface {0} is {2:.6g} MW beyond its limit of {3:.10g} MW in period {1}"},
      {"island", "the island of bus {0} misses its balance by {2:.6g} MW in period {1}"},
      {"unserved", "the unserved load at {0} in period {1} is {2:.6g} MW outside 0 to {3:.10g} MW"},
      {"reserve_product", "the awards of {0} in period {1} are {2:.6g} MW short of {3:.10g} MW"},
      {"award", "the awards of {0} in period {1} are {2:.6g} MW beyond the {3:.10g} MW that it can hold"},
      {"award_energy", "{0} is {2:.6g} MWh short of what its awards need in period {1}"},
      {"prohibited_zone",
       "{0} is {2:.6g} MW inside a prohibited zone in period {1}; the nearer edge is {3:.10g} MW"},
      {"least_fuel", "{0} is {2:.6g} under its least of {3:.10g}"}};
  const auto sentence = sentences.find(violation.rule);
  if (sentence == sentences.end()) return {};
  return fmt::format(fmt::runtime(sentence->second), violation.subject, violation.period, violation.amount,
                     violation.limit);
}

std::string breach_in_words(const Violation& violation) {
  const auto& [rule, subject, period, amount, limit, scenario, side, within_rounding, contingency] =
      violation;
  if (rule == "contingency")
    return fmt::format(
        "after contingency {}, line {} exceeds its emergency limit of {:.10g} MW in period {} by {:.6g} MW",
        contingency, subject, limit, period, amount);
  if (rule == "air")
    return fmt::format("the intensity in {} exceeds its limit of {:.10g} in period {} by {:.6g}", subject,
                       limit, period, amount);
  if (auto words = system_breach_in_words(violation); !words.empty()) return words;
  if (rule == "storage")
    return fmt::format("{} holds {:.6g} MWh too {} after period {}; its limit is {:.10g} MWh", subject,
                       amount, limit > 0 ? "much" : "little", period, limit);
  if (rule == "final_energy")
    return fmt::format("{} ends {:.6g} MWh below its final_energy of {:.10g} MWh", subject, amount, limit);
  if (rule == "trajectory")
    return fmt::format("{} is {:.6g} MW off the {:.10g} MW of its trajectory in period {}", subject, amount,
                       limit, period);
  if (rule == "start_time")
    return fmt::format("{} is on in period {}, {:.6g} h before its trajectories can have run", subject,
                       period, amount);
  if (rule == "cap") return fmt::format("{} exceeds its cap of {:.10g} by {:.6g}", subject, limit, amount);
  if (rule == "line")
    return fmt::format("line {} exceeds its limit of {:.10g} MW in period {} by {:.6g} MW", subject, limit,
                       period, amount);
  if (rule == "integrality")
    return fmt::format("the commitment of {} in period {} is {:.6g} away from {}", subject, period, amount,
                       limit);
  if (rule == "pmax" && limit == 0)
    return fmt::format("{} gives {:.6g} MW in period {}, where it is off or has nothing to give", subject,
                       amount, period);
  if (rule == "must_run") return fmt::format("{} is off in period {}, but has must_run", subject, period);
  if (rule == "min_up" || rule == "min_down") {
    return fmt::format("{} {} in period {}, {:.6g} h before its {} of {:.6g} h has passed", subject,
                       rule == "min_up" ? "stops" : "starts", period, amount, rule, limit);
  }
  return fmt::format("{} {} its {} of {:.10g} MW in period {} by {:.6g} MW",
                     subject.empty() ? "the system" : subject,
                     subject.empty() || rule == "pmin" ? "misses" : "exceeds", rule, limit, period, amount);
}

}  // namespace

std::string describe(const Violation& violation) {
  std::string words = breach_in_words(violation);
  if (violation.side != 0)
    words += violation.side > 0 ? ": the outputs are over it" : ": the outputs are under it";
  if (violation.within_rounding) words += ", within the rounding of the digits given";
  return violation.scenario.empty() ? words : fmt::format("in scenario {}, {}", violation.scenario, words);
}

bool claims_infeasibility(std::string_view status) {
  std::string words(status);
  std::ranges::transform(words, words.begin(),
                         [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  const auto has = [&](const char* word) { return words.find(word) != std::string::npos; };
  // The others tell of the point at which a search was stopped.
  return words == "integer empty" ||
         (has("infeasible") &&
          std::ranges::none_of(std::array{"intermediate", "limit", "abort", "stopped"}, has));
}

std::string_view to_string(Optimality optimality) {
  constexpr std::array<std::string_view, 3> names = {"optimal", "not_optimal", "undecided"};
  return names.at(static_cast<std::size_t>(optimality));
}

std::string_view to_string(Truth truth) {
  constexpr std::array<std::string_view, 3> names = {"right", "wrong", "undecided"};
  return names.at(static_cast<std::size_t>(truth));
}

bool Verdict::has_wrong_claim() const {
  return status_truth == Truth::wrong || std::ranges::count(claims, Truth::wrong, &Claim::truth) > 0;
}

}  // namespace ecodispatch
