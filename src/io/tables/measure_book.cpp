#include "io/tables/measure_book.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

#include "io/tables/table_kinds.hpp"
#include "io/tables/unit_fields.hpp"

namespace ecodispatch {
namespace {

bool is_same_size(double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); }

bool is_own(const std::optional<Amount>& amount, std::string_view word = {}) {
  return amount && amount->kind == Amount::Kind::own && (word.empty() || amount->family == word);
}

std::string column_in_file(const CsvReader& table, std::size_t column) {
  return fmt::format("{} of {}", table.header()[column],
                     std::filesystem::path(table.where().file).filename().string());
}

[[noreturn]] void refuse_unit(const CsvReader& table, std::size_t column, std::string_view cause) {
  table.fail(column, fmt::format("the column is in {}, but {}", table.unit(column), cause));
}

/// emit_nox_1 is emit_X_1, of nox.
std::pair<std::string, std::string> pattern_and_pollutant(const std::string& name, std::string_view kind) {
  if (!name.starts_with("emit_") || !is_one_of(kind, "units candidates trajectories")) return {name, ""};
  const std::string rest = name.substr(5);
  for (const std::string_view suffix : emission_suffixes) {
    if (kind != "trajectories" && rest.ends_with(suffix))
      return {fmt::format("emit_X{}", suffix), rest.substr(0, rest.size() - suffix.size())};
  }
  return {"emit_X", rest};
}

/// One column's heading against our unit for it.
class HeadingCheck {
 public:
  HeadingCheck(CsvReader& table, std::size_t column, const ColumnMeasure& ours, const Measure& wanted,
               double period_hours)
      : table_(table), column_(column), ours_(ours), wanted_(wanted), period_hours_(period_hours) {}

  /// Sets the conversion but for money, fuel and emissions, and returns what the heading says.
  Measure convert() {
    Conversion& conversion = table_.conversion(column_);
    conversion.is_share = ours_.unit.starts_with("share");
    conversion.is_money = is_own(wanted_.above, "money");
    if (table_.unit(column_).empty()) return {};
    const std::optional<Measure> parsed = parse_measure(table_.unit(column_), period_hours_);
    if (!parsed) return not_understood();
    given_ = *parsed;
    if (given_.is_per_unit && !conversion.is_share)
      refuse("per unit is not read; multiply powers by the base MVA, and divide B by it");
    const std::string written = lower_case(table_.unit(column_));
    if (ours_.columns == "valve_rate" &&
        (written.find("deg") != std::string::npos || written.find("°") != std::string::npos))
      refuse("it must be in radians per MW");
    if (given_.is_percent && !conversion.is_share) refuse_dimension();
    if (given_.number > 1 && wanted_.power < -1 && !given_.above)
      refuse("papers mean by that both a scale and its inverse; give the coefficients themselves");
    conversion.factor = given_.number;
    if (!given_.has_dimension && !given_.above && !given_.below) return given_;
    take_energy_as_fuel();
    conversion.factor *= factor_of_dimension(conversion) * factor_of_amount(given_.above, wanted_.above) /
                         factor_of_amount(given_.below, wanted_.below);
    return given_;
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const { refuse_unit(table_, column_, cause); }
  [[noreturn]] void refuse_dimension() const {
    refuse(ours_.unit == "1" || ours_.unit == "share"
               ? "it must be a plain number"
               : fmt::format("it must be in {}, or in a unit that converts to that", ours_.unit));
  }
  void warn(std::string_view reading) const {
    table_.warn(table_.header()[column_],
                fmt::format("the column is in {}, which is taken {}", table_.unit(column_), reading));
  }

  /// After the name of a unit or a bus, plain words are more likely a remark, as in G1 (coal).
  [[nodiscard]] Measure not_understood() const {
    const std::string& unit = table_.unit(column_);
    if (!ours_.columns.empty() || table_.find("demand") ||
        unit.find_first_of("0123456789/%^") != std::string::npos)
      refuse(fmt::format("that is not understood as a unit; ours is {}", ours_.unit));
    table_.warn(table_.header()[column_], fmt::format("'{}' is taken for a remark, and not a unit", unit));
    return {};
  }

  /// As in EUR/MWh for a price of fuel.
  void take_energy_as_fuel() {
    const int side = is_own(wanted_.above, "fuel") ? 1 : is_own(wanted_.below, "fuel") ? -1 : 0;
    std::optional<Amount>& fuel = side > 0 ? given_.above : given_.below;
    if (side == 0 || fuel || given_.power - wanted_.power != side || given_.time - wanted_.time != side)
      return;
    constexpr double gigajoules_per_mwh = 3.6;
    fuel = {Amount::Kind::heat, gigajoules_per_mwh, "", "MWh"};
    given_.power -= side;
    given_.time -= side;
  }

  double factor_of_dimension(Conversion& conversion) {
    const int power = given_.power - wanted_.power;
    const int time = given_.time - wanted_.time;
    const double factor = given_.size / wanted_.size;
    // A share that is lost each day is not 24 times that of an hour.
    if (given_.length != wanted_.length || (conversion.is_share && given_.time_size != 1)) refuse_dimension();
    if (power == 0 && time == 0) return factor;
    if (ours_.also == Also::energy && power == 0 && time == 1) return factor / period_hours_;
    if (ours_.also == Also::per_mw && power == -1 && time == 0) {
      conversion.is_per_mw = true;
      return factor;
    }
    if ((ours_.also == Also::per_its_span || ours_.also == Also::per_any_time) && power == 0 && time == -1) {
      if (ours_.also == Also::per_any_time) warn("for the whole time that the case stands for");
      conversion.per_hours = 1 / given_.time_size;
      return factor / given_.time_size;
    }
    // Papers of hourly periods leave the hour out, or square it with the MW: $/MW, $/MWh^2, or MW for a ramp.
    const bool is_rate =
        is_own(wanted_.above) ? wanted_.has_dimension : wanted_.time == -1 && wanted_.length == 0;
    const bool is_loose = power == 0 && given_.time <= 0 && given_.time_size == 1;
    if (!is_rate || !(is_loose || (!given_.has_dimension && is_own(wanted_.above)))) refuse_dimension();
    if (period_hours_ != 1 && !is_own(wanted_.above))
      refuse(
          fmt::format("that may be per hour or per period; write {0}/h or {0}/period", table_.unit(column_)));
    if (period_hours_ != 1 || power != 0) warn(fmt::format("as {}", ours_.unit));
    return factor;
  }

  [[nodiscard]] double factor_of_amount(const std::optional<Amount>& given,
                                        const std::optional<Amount>& wanted) const {
    if (!is_own(wanted)) {
      if (!wanted && !given) return 1;
      if (!wanted || !given || !are_alike(*given, *wanted)) refuse_dimension();
      return given->size / wanted->size;
    }
    if (!given || is_own(given)) return 1;
    const bool is_money = given->kind == Amount::Kind::money;
    if (is_money != (wanted->family == "money") ||
        (wanted->family == "emission" && given->kind == Amount::Kind::heat))
      refuse_dimension();
    return 1;
  }

  CsvReader& table_;
  std::size_t column_;
  const ColumnMeasure& ours_;
  const Measure& wanted_;
  double period_hours_;
  Measure given_;
};

/// Such a column has nothing to convert, so its heading must not ask for that.
void check_unmeasured(const CsvReader& table, std::size_t column, bool is_period, double period_hours) {
  const std::optional<Measure> given = parse_measure(table.unit(column), period_hours);
  if (!given) return;
  if (is_period) {
    if (given->time != 1 || given->power != 0) return;
    // Hours and minutes alone are how the periods are labelled, and not their length.
    if (given->size == 1 || is_same_size(given->size, 1.0 / 60) || is_same_size(given->size, period_hours))
      return;
    refuse_unit(table, column,
                fmt::format("a period has {:g} minutes; give --period-minutes {:g}", 60 * period_hours,
                            60 * given->size));
  }
  if (given->number != 1 || given->size != 1 || given->is_per_unit ||
      (given->above && given->above->size != 1))
    refuse_unit(table, column,
                "it has no unit to convert; state that in the headings of the columns that have");
}

void require_species(const CsvReader& table, std::size_t column, std::string_view species,
                     const std::string& pollutant) {
  const std::string_view own = species_in(pollutant);
  if (!species.empty() && !own.empty() && species.substr(0, 2) != own.substr(0, 2))
    refuse_unit(table, column, fmt::format("the pollutant is {}", pollutant));
}

void add_uses(std::size_t column, const Measure& given, const Measure& wanted, const std::string& pollutant,
              std::vector<MeasureBook::Use>& uses) {
  for (const int exponent : {1, -1}) {
    const std::optional<Amount>& ours = exponent > 0 ? wanted.above : wanted.below;
    const std::optional<Amount>& stated = exponent > 0 ? given.above : given.below;
    if (!is_own(ours)) continue;
    uses.push_back({column, ours->family == "emission" ? "emit_" + pollutant : ours->family, exponent,
                    is_own(stated) ? std::nullopt : stated, is_same_size(given.size, given.time_size)});
  }
}

/// For an amount that is only stated per kWh, say, where grams or Btu would make huge totals.
Amount handy_unit(Amount stated) {
  if (stated.kind == Amount::Kind::mass && stated.size < 0.1) return *parse_measure("kg")->above;
  if (stated.kind != Amount::Kind::heat || stated.size >= 1) return stated;
  return *parse_measure(lower_case(stated.name).ends_with("btu") ? "MMBtu" : "GJ")->above;
}

std::string_view subject_name(std::string_view subject) {
  return subject.substr(subject.starts_with("emit_") ? 5 : 0);
}

}  // namespace

void MeasureBook::choose_unit(CsvReader& table, const std::vector<Use>& uses, Entry& entry) {
  auto first = std::ranges::find_if(uses, [](const Use& use) { return use.stated && use.is_plain; });
  if (first == uses.end())
    first = std::ranges::find_if(uses, [](const Use& use) { return use.stated.has_value(); });
  if (first == uses.end()) return;
  entry.unit = first->stated;
  entry.source = column_in_file(table, first->column);
  const std::string& column = table.header()[first->column];
  if (first->subject == "money") {
    // Thousands stay thousands only where all money is in them.
    const auto is_same = [&](const Use& use) {
      return use.stated && use.is_plain && use.stated->size == entry.unit->size;
    };
    if (entry.unit->size == 1 ||
        (entry.unit->size > 1 && entry.unstated.empty() && std::ranges::all_of(uses, is_same)))
      return;
    entry.unit->size = 1;
    entry.unit->name = entry.unit->family.empty() ? "the whole currency" : entry.unit->family;
  } else if (!first->is_plain) {
    if (!entry.unstated.empty())
      refuse_unit(table, first->column, fmt::format("{} has no unit; give it one", entry.unstated));
    entry.unit = handy_unit(*entry.unit);
    entry.is_open = true;
    table.warn(column, fmt::format("{} is counted in {}", subject_name(first->subject), entry.unit->name));
  } else if (!entry.unstated.empty()) {
    table.warn(column, fmt::format("{} has no unit, and is taken to count {} in {} too", entry.unstated,
                                   subject_name(first->subject), entry.unit->name));
  }
}

std::vector<double> MeasureBook::agree(CsvReader& table, const std::vector<Use>& uses) {
  const std::string& subject = uses.front().subject;
  Entry& entry = entries_[subject];
  if (!entry.unit) choose_unit(table, uses, entry);
  std::vector<double> factors(uses.size(), 1);
  for (std::size_t k = 0; k < uses.size(); ++k) {
    const std::optional<Amount>& stated = uses[k].stated;
    if (!stated) continue;
    if (!are_alike(*stated, *entry.unit)) {
      refuse_unit(
          table, uses[k].column,
          fmt::format("{} counts {} in {}, and there is no sure rate between the two; use one of them",
                      entry.source, subject_name(subject), entry.unit->name));
    }
    if (stated->family.size() > entry.unit->family.size()) entry.unit->family = stated->family;
    factors[k] = std::pow(stated->size / entry.unit->size, uses[k].exponent);
    entry.is_open |= stated->size != entry.unit->size;
  }
  const auto bare = std::ranges::find_if(uses, [](const Use& use) { return !use.stated; });
  if (bare != uses.end() && entry.is_open && subject != "money") {
    table.fail(bare->column,
               fmt::format("the column needs a unit, since the other headings leave open how {} "
                           "is counted here; {} has {}",
                           subject_name(subject), entry.source, entry.unit->name));
  }
  if (bare != uses.end() && entry.unstated.empty()) entry.unstated = column_in_file(table, bare->column);
  if (subject == "money" && entry.unit && (entry.is_open || entry.unit->size != 1) &&
      !entry.unstated.empty() && !std::exchange(entry.has_warned, true))
    table.warn({}, fmt::format("{} has no unit, and is taken to be in {}", entry.unstated, entry.unit->name));
  return factors;
}

void MeasureBook::convert_amounts(CsvReader& table, const std::vector<Use>& uses) {
  std::map<std::string, std::vector<Use>> by_subject;
  for (const Use& use : uses) {
    if (use.subject != "emit_") {
      by_subject[use.subject].push_back(use);
      continue;
    }
    const std::string species = parse_measure(table.unit(use.column)).value_or(Measure{}).species;
    table.conversion(use.column).by_row = [this, &table, use, species] {
      const std::string pollutant = lower_case(table.word("pollutant"));
      require_species(table, use.column, species, pollutant);
      std::vector<Use> in_row = {use};
      in_row.front().subject += pollutant;
      return agree(table, in_row).front();
    };
  }
  for (const auto& [subject, own] : by_subject) {
    const std::vector<double> factors = agree(table, own);
    for (std::size_t k = 0; k < own.size(); ++k) table.conversion(own[k].column).factor *= factors[k];
  }
}

void MeasureBook::check_kilograms(CsvReader& table) {
  const std::size_t column = table.require("kilograms");
  table.conversion(column).by_row = [this, &table, column] {
    const Entry& entry = entries_["emit_" + lower_case(table.word("pollutant"))];
    const double given = table.number_as_written(column) * table.conversion(column).factor;
    if (entry.unit && entry.unit->kind == Amount::Kind::mass && std::abs(given / entry.unit->size - 1) > 1e-2)
      table.fail(column, fmt::format("the pollutant is counted in {}, after {}, so this must be {}",
                                     entry.unit->name, entry.source, entry.unit->size));
    return 1.0;
  };
}

void MeasureBook::settle(CsvReader& table, std::string_view kind) {
  const std::vector<ColumnMeasure> measures = column_measures(kind);
  std::vector<Measure> wanted;
  for (const ColumnMeasure& each : measures) wanted.push_back(parse_measure(each.unit).value_or(Measure{}));
  std::vector<Use> uses;
  std::optional<std::size_t> in_other_power;
  std::optional<std::size_t> without_power;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const auto named = pattern_and_pollutant(table.header()[column], kind);
    const auto ours = std::ranges::find_if(measures, [&](const ColumnMeasure& each) {
      return each.columns.empty() ? !is_one_of(named.first, table_kind(kind)->required) || kind == "demand"
                                  : is_one_of(named.first, each.columns);
    });
    if (ours == measures.end() || ours->unit == "period") {
      check_unmeasured(table, column, ours != measures.end(), period_hours_);
      continue;
    }
    if (ours->unit == "any") continue;
    const Measure& unit = wanted[ours - measures.begin()];
    const Measure given = HeadingCheck(table, column, *ours, unit, period_hours_).convert();
    require_species(table, column, given.species, named.second);
    add_uses(column, given, unit, named.second, uses);
    if (unit.power == 0) continue;
    if (!given.has_dimension && !without_power) without_power = column;
    if (is_same_size(given.size, given.time_size)) continue;
    other_power_ = fmt::format("{} is in {}", column_in_file(table, column), table.unit(column));
    if (!unit.above) in_other_power = column;
  }
  if (in_other_power && without_power) {
    refuse_unit(table, *in_other_power,
                fmt::format("{} does not say whether it is in that or in MW; give it a unit too",
                            table.header()[*without_power]));
  }
  if (without_power && unstated_power_.empty()) unstated_power_ = column_in_file(table, *without_power);
  if (!other_power_.empty() && !unstated_power_.empty() && !std::exchange(has_warned_of_power_, true))
    table.warn({},
               fmt::format("{}; {} has no unit, and is taken in terms of MW", other_power_, unstated_power_));
  convert_amounts(table, uses);
  if (kind == "air") check_kilograms(table);
}

std::optional<std::string> MeasureBook::currency_objection(const CsvReader& table, std::size_t column,
                                                           std::string_view sign) {
  const Amount given = *parse_measure(sign)->above;
  Entry& entry = entries_["money"];
  if (!entry.unit) {
    entry.unit = given;
    entry.source = column_in_file(table, column);
  }
  if (are_alike(given, *entry.unit)) return std::nullopt;
  return fmt::format("'{}' is in {}, but {} is in {}; use one currency", table.text(column), sign,
                     entry.source, entry.unit->name);
}

}  // namespace ecodispatch
