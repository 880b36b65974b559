#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "ecodispatch/model/ac_network.hpp"
#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

struct ReadOptions {
  std::optional<double> demand{};                 ///< One period of so many MW, in place of demand.csv.
  std::optional<std::filesystem::path> limits{};  ///< A file to read in place of limits.csv.
  double period_minutes = 60;
};

/// Reads a folder of CSV tables, a workbook, a table of units, or a file of MATPOWER, pglib-uc or
/// UnitCommitment.jl: see docs/case-format.md. Throws Error.
[[nodiscard]] Case read_case(const std::filesystem::path& path, const ReadOptions& options = {});

/// The tables of a folder or a workbook as UTF-8 text, by the names that they have in a folder of CSV files.
/// Throws Error.
[[nodiscard]] std::map<std::string, std::string> case_tables(const std::filesystem::path& path);

/// Of a MATPOWER file. Its generators are the units that read_case() gives, in order. Throws Error.
[[nodiscard]] AcNetwork read_ac_network(const std::filesystem::path& path);

}  // namespace ecodispatch
