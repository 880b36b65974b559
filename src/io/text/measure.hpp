#pragma once

#include <optional>
#include <string>
#include <string_view>

// Units of measure as people write them in headings: $/MW^2h, kg CO2 per MWh, x10^-3.
namespace ecodispatch {

/// A unit of something that the user counts in units of their own.
struct Amount {
  /// `own` is the words money, fuel and emission, which name no unit. `other` is one such as ton, whose size
  /// differs by country, so that it converts to nothing else.
  enum class Kind { money, mass, heat, volume, other, own };

  Kind kind = Kind::own;
  double size = 1;       ///< In the whole currency, kg, GJ or m3.
  std::string family{};  ///< The currency, if it is named, or the word of `other` and `own`.
  std::string name{};    ///< As it was written.
};

struct Measure {
  double number = 1;     ///< A scale such as 10^-3, "thousand" or %.
  double size = 1;       ///< Of the units of power, time and length together, in MW, h and m.
  double time_size = 1;  ///< The part of `size` from words of time alone.
  int power = 0;         ///< An exponent, as the next two are.
  int time = 0;
  int length = 0;
  std::optional<Amount> above{};  ///< Over the fraction's bar.
  std::optional<Amount> below{};
  std::string species{};  ///< Such as co2.
  bool has_dimension = false;
  bool is_percent = false;
  bool is_per_unit = false;

  /// It holds nothing but remarks, such as "net".
  [[nodiscard]] bool is_blank() const {
    return !has_dimension && !above && !below && number == 1 && !is_per_unit;
  }
};

/// Empty unless every word is understood. The word "period" is `period_hours` long.
[[nodiscard]] std::optional<Measure> parse_measure(std::string_view text, double period_hours = 1);

/// Whether one converts to the other. $ may be any dollar.
[[nodiscard]] bool are_alike(const Amount& a, const Amount& b);

/// The pollutant whose formula the text holds, or nothing.
[[nodiscard]] std::string_view species_in(std::string_view lower_case_text);

}  // namespace ecodispatch
