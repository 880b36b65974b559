#include "model/contingencies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <random>
#include <unordered_map>
#include <unordered_set>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

/// Whether the exclusive or of some of them is 0.
bool some_cancel(std::vector<std::uint64_t> words) {
  for (std::size_t k = 0; k < words.size(); ++k) {
    if (words[k] == 0) return true;
    for (std::size_t j = k + 1; j < words.size(); ++j) words[j] = std::min(words[j], words[j] ^ words[k]);
  }
  return false;
}

/// Hands out names that differ: a name that is taken gets /2, /3 and so on.
class DistinctNames {
 public:
  /// False if it is taken.
  bool take(const std::string& name) { return counts_.try_emplace(name, 1).second; }

  std::string take_like(const std::string& stem) {
    std::string name = stem;
    while (!take(name)) name = fmt::format("{}/{}", stem, ++counts_[stem]);
    return name;
  }

 private:
  std::unordered_map<std::string, std::size_t> counts_;
};

}  // namespace

NetworkCuts::NetworkCuts(const std::vector<Line>& lines) : bits_(lines.size()) {
  std::unordered_map<std::string_view, std::size_t> numbers;
  for (const Line& line : lines) {
    const std::size_t from = numbers.try_emplace(line.from, numbers.size()).first->second;
    ends_.emplace_back(from, numbers.try_emplace(line.to, numbers.size()).first->second);
  }
  buses_ = numbers.size();
  struct Visited {
    std::uint64_t bits = 0;
    std::size_t degree = 0;  ///< In the forest.
    std::size_t lines = 0;   ///< The exclusive or of those lines, so that of a leaf is its last one.
  };
  std::vector<Visited> nodes(buses_);
  boost::disjoint_sets_with_storage<> forest(buses_);
  std::mt19937_64 scrambled(lines.size());
  for (std::size_t k = 0; k < ends_.size(); ++k) {
    const auto [from, to] = ends_[k];
    const bool closes_cycle = forest.find_set(from) == forest.find_set(to);
    forest.union_set(from, to);
    if (closes_cycle) bits_[k] = scrambled();
    for (const std::size_t bus : {from, to}) {
      nodes[bus].bits ^= bits_[k];
      nodes[bus].degree += closes_cycle ? 0 : 1;
      nodes[bus].lines ^= closes_cycle ? 0 : k;
    }
  }
  for (std::size_t first = 0; first < buses_; ++first) {
    for (std::size_t leaf = first; nodes[leaf].degree == 1;) {
      const std::size_t k = nodes[leaf].lines;
      bits_[k] = nodes[leaf].bits;
      nodes[leaf].degree = 0;
      leaf = ends_[k].first == leaf ? ends_[k].second : ends_[k].first;
      nodes[leaf] = {nodes[leaf].bits ^ bits_[k], nodes[leaf].degree - 1, nodes[leaf].lines ^ k};
    }
  }
}

std::size_t NetworkCuts::islands_without(std::span<const std::size_t> lost) const {
  boost::disjoint_sets_with_storage<> joined(buses_);
  std::size_t islands = buses_;
  for (std::size_t k = 0; k < ends_.size(); ++k) {
    const auto [from, to] = ends_[k];
    if (joined.find_set(from) == joined.find_set(to) || std::ranges::count(lost, k) > 0) continue;
    joined.union_set(from, to);
    --islands;
  }
  return islands;
}

bool NetworkCuts::is_split_by(std::span<const std::size_t> lost) const {
  // The bits of n lines cancel by chance once in 2^(64 - n) times.
  constexpr std::size_t few_lines = 4;
  std::vector<std::uint64_t> words;
  for (const std::size_t line : lost) words.push_back(bits_[line]);
  return some_cancel(std::move(words)) &&
         (lost.size() <= few_lines || islands_without(lost) > islands_without({}));
}

std::optional<std::string> outage_fault(const std::vector<Line>& lines, std::span<const std::size_t> lost,
                                        const NetworkCuts& cuts) {
  if (lost.empty() || lost.size() > most::lines_lost_together) return "must have from 1 to 100 lines";
  for (const std::size_t line : lost) {
    if (line >= lines.size()) return "has a line that the case does not have";
    if (std::ranges::count(lost, line) > 1) return "has line " + describe(lines[line]) + " twice";
  }
  if (cuts.is_split_by(lost)) return "would split the network, so the outputs could not stay as they are";
  return std::nullopt;
}

void number_parallel_lines(std::vector<Line>& lines) {
  DistinctNames names;
  for (Line& line : lines) {
    if (!line.name.empty()) line.name = names.take_like(line.name);
  }
  for (Line& line : lines) {
    if (line.name.empty() && !names.take(describe(line))) line.name = names.take_like(describe(line));
  }
}

void warn_of_splits(const std::vector<std::string>& names, Case& system) {
  constexpr std::size_t most_named = 10;
  if (names.empty()) return;
  const std::size_t named = std::min(names.size(), most_named);
  system.warnings.push_back(
      fmt::format("left out of the contingencies, since the network would split: {}{}",
                  fmt::join(std::span(names).first(named), ", "),
                  named < names.size() ? fmt::format(", and {} more", names.size() - named) : ""));
}

bool has_emergency_limits(const Case& system) {
  return !system.contingencies.empty() && std::ranges::any_of(system.lines, [](const Line& line) {
    return line.emergency_limit_in(0) < unlimited || !line.emergency_limits.empty() ||
           (!line.emergency_limit && !line.series.limit.empty());
  });
}

void add_line_contingencies(Case& system) {
  number_parallel_lines(system.lines);
  DistinctNames names;
  std::unordered_set<std::size_t> listed;
  for (const Contingency& contingency : system.contingencies) {
    names.take(contingency.name);
    if (contingency.lines.size() == 1) listed.insert(contingency.lines.front());
  }
  const NetworkCuts cuts(system.lines);
  std::vector<std::string> bridges;
  for (std::size_t k = 0; k < system.lines.size(); ++k) {
    if (cuts.is_split_by({&k, 1})) {
      bridges.push_back(describe(system.lines[k]));
    } else if (!listed.contains(k)) {
      system.contingencies.push_back({names.take_like(describe(system.lines[k])), {k}});
    }
  }
  warn_of_splits(bridges, system);
  if (system.lines.empty()) {
    system.warnings.emplace_back("the case has no lines, so N-1 adds no contingency");
  } else if (!system.contingencies.empty() && !has_emergency_limits(system)) {
    system.warnings.emplace_back("no line has an emergency limit, so N-1 changes nothing");
  }
}

void validate_contingencies(const Case& system) {
  for (const Line& line : system.lines) {
    const std::vector<double>& limits = line.emergency_limits;
    if ((!limits.empty() && limits.size() != system.periods()) ||
        !std::ranges::all_of(limits, [](double limit) { return limit >= 0; }))
      throw Error(fmt::format("the emergency limits of line {} must be 0 or more, and have {} periods",
                              describe(line), system.periods()));
  }
  if (system.contingencies.empty()) return;
  if (system.contingencies.size() > most::contingencies)
    throw Error({"contingencies.csv"}, "the limit is 500,000 contingencies");
  const NetworkCuts cuts(system.lines);
  std::unordered_set<std::string_view> seen;
  for (const Contingency& contingency : system.contingencies) {
    if (contingency.name.empty()) throw Error("a contingency needs a name");
    if (!seen.insert(contingency.name).second)
      throw Error("there is a second contingency " + contingency.name);
    if (const auto cause = outage_fault(system.lines, contingency.lines, cuts))
      throw Error(fmt::format("contingency {} {}", contingency.name, *cause));
  }
}

}  // namespace ecodispatch
