#pragma once

#include <filesystem>

#include "ecodispatch/model/case.hpp"
#include "io/csv/csv_writer.hpp"

namespace ecodispatch {

/// As save_case(), into a folder that exists.
void write_case(const std::filesystem::path& folder, const Case& system);

void write_scenarios(const std::filesystem::path& folder, const std::vector<Scenario>& scenarios);

// The parts of write_case().
void write_network(const std::filesystem::path& folder, const Case& system);
void write_unit_series(const std::filesystem::path& folder, const Case& system);
void write_reserve_products(const std::filesystem::path& folder, const Case& system);

/// Of the series that are not empty, and without rows if all are.
[[nodiscard]] CsvWriter periods_table(const NamedSeries& series);

}  // namespace ecodispatch
