#pragma once

#include <filesystem>

#include "ecodispatch/model/expansion.hpp"
#include "ecodispatch/model/result.hpp"
#include "ecodispatch/model/verdict.hpp"

// Folders of CSV tables, written whole or not at all. Each function throws Error.
namespace ecodispatch {

/// Throws unless the folder is new or empty, or holds nothing but earlier results, which would be replaced.
void require_free_for_results(const std::filesystem::path& folder);

void save_tables(const std::filesystem::path& folder, const Result& result);
void save_tables(const std::filesystem::path& folder, const Frontier& frontier);
void save_tables(const std::filesystem::path& folder, const Verdict& verdict);
void save_tables(const std::filesystem::path& folder, const Expansion& expansion);

/// Into a new or empty folder. It refuses a case with owners, a goal, a status, a loss polynomial, or the
/// tables of planning, emitting, cycling, scenarios or the air.
void save_case(const std::filesystem::path& folder, const Case& system);

/// A small case to start from, into a new or empty folder, or into a new workbook if the name ends in .xlsx.
void save_example_case(const std::filesystem::path& folder);

}  // namespace ecodispatch
