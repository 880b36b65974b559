#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ecodispatch/model/result.hpp"
#include "ecodispatch/model/verdict.hpp"

// What the text and the pages both say of a result's series. An empty series is 0 throughout.
namespace ecodispatch {

/// MW or a price below this is a solver's rounding.
inline constexpr double least_reported = 1e-6;
/// Money below this would be printed as 0.00.
inline constexpr double least_cost_reported = 0.005;

/// A table gives a column as many places as its largest value needs, so rounding must not pass for one.
[[nodiscard]] std::optional<double> without_rounding(std::optional<double> value);
[[nodiscard]] std::size_t periods_above_zero(std::span<const double> series);
/// Nothing if the series is empty.
[[nodiscard]] std::optional<double> highest_of(std::span<const double> series);
[[nodiscard]] double mean_of(std::span<const double> series);
[[nodiscard]] std::vector<double> sum_by_period(const NamedSeries& all);

/// Whether a line's flow in period `t`, from 0, is at or beyond that period's limits.
[[nodiscard]] bool is_full(const LineResult& entry, std::size_t t);

/// The products that are awarded, and any reserve that has a price or falls short.
[[nodiscard]] std::vector<ReserveResult> reserves_to_report(const Result& result);

/// One kind of rule that was missed at a price.
struct PricedShortfall {
  std::string kind{};
  NamedSeries amounts{};  ///< MW, by bus, line or reserve.
  double most = 0;        ///< MW in one period: of all the unserved load, or of any one line or reserve.
};

/// Those of unserved load, overloads and missing reserve that there are.
[[nodiscard]] std::vector<PricedShortfall> priced_shortfalls(const Result& result);
[[nodiscard]] std::vector<PricedShortfall> priced_shortfalls(const Verdict& verdict);

}  // namespace ecodispatch
