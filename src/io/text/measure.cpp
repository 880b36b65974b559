#include "io/text/measure.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

struct BaseWord {
  std::string_view words;
  double size;
  int power;
  int time;
  int length = 0;
};

constexpr std::array<BaseWord, 24> base_words = {{
    {"mw mwe mwel megawatt mva", 1, 1, 0},
    {"w watt", 1e-6, 1, 0},
    {"kw kwe kwel kilowatt kva", 1e-3, 1, 0},
    {"gw gwe gwel gigawatt", 1e3, 1, 0},
    {"tw", 1e6, 1, 0},
    {"mwh mwhe mwhr mwhel", 1, 1, 1},
    {"wh", 1e-6, 1, 1},
    {"kwh kwhe kwhr kwhel", 1e-3, 1, 1},
    {"gwh", 1e3, 1, 1},
    {"twh", 1e6, 1, 1},
    {"h hr hour hourly", 1, 0, 1},
    {"min minute", 1.0 / 60, 0, 1},
    {"s sec second", 1.0 / 3600, 0, 1},
    {"d day", 24, 0, 1},
    {"week wk", 168, 0, 1},
    {"a y yr year annum", 8760, 0, 1},
    {"m meter metre", 1, 0, 0, 1},
    {"km", 1e3, 0, 0, 1},
    {"ft feet foot", 0.3048, 0, 0, 1},
    {"mi mile", 1609.344, 0, 0, 1},
    {"mph", 1609.344, 0, -1, 1},
    {"kph kmh", 1e3, 0, -1, 1},
    {"knot", 1852, 0, -1, 1},
    {"ha", 1e4, 0, 0, 2},
}};

struct AmountWord {
  std::string_view words;
  Amount::Kind kind;
  double size;
};

constexpr double gigajoules_per_btu = 1.05505585262e-6;

/// Those with capitals are matched as they are written, since Mg is not mg.
constexpr std::array<AmountWord, 27> amount_words = {{
    {"Mt", Amount::Kind::mass, 1e9},
    {"t tonne Mg", Amount::Kind::mass, 1e3},
    {"kt", Amount::Kind::mass, 1e6},
    {"kg kilogram", Amount::Kind::mass, 1},
    {"g gram", Amount::Kind::mass, 1e-3},
    {"mg", Amount::Kind::mass, 1e-6},
    {"ug", Amount::Kind::mass, 1e-9},
    {"lb", Amount::Kind::mass, 0.45359237},
    {"gj", Amount::Kind::heat, 1},
    {"tj", Amount::Kind::heat, 1e3},
    {"mj", Amount::Kind::heat, 1e-3},
    {"kj", Amount::Kind::heat, 1e-6},
    {"btu", Amount::Kind::heat, gigajoules_per_btu},
    {"kbtu", Amount::Kind::heat, 1e3 * gigajoules_per_btu},
    {"therm", Amount::Kind::heat, 1e5 * gigajoules_per_btu},
    {"mmbtu dth", Amount::Kind::heat, 1e6 * gigajoules_per_btu},
    {"kcal", Amount::Kind::heat, 4.1868e-6},
    {"gcal", Amount::Kind::heat, 4.1868},
    {"mwhth mwht", Amount::Kind::heat, 3.6},
    {"kwhth", Amount::Kind::heat, 3.6e-3},
    {"l liter litre", Amount::Kind::volume, 1e-3},
    {"ton mt mbtu bbl barrel gal gallon mcf mmcf scf tce toe nm sm", Amount::Kind::other, 1},
    {"ct c cent ¢", Amount::Kind::money, 0.01},
    {"mill", Amount::Kind::money, 0.001},
    {"mu cu currency", Amount::Kind::money, 1},
    {"money fuel emission", Amount::Kind::own, 1},
    {"unit", Amount::Kind::own, 1},
}};

/// The first of each names the currency.
constexpr std::array<std::string_view, 9> currency_words = {
    "$ dollar", "usd us$", "eur € euro", "gbp £", "¥", "cny rmb yuan 元", "jpy yen", "inr ₹ rs rupee", "r"};
constexpr std::string_view currency_codes =
    "aud cad nzd sgd hkd twd chf sek nok dkk pln czk huf ron rub try brl mxn clp zar krw idr thb vnd pkr egp "
    "sar aed ngn";

constexpr std::array<std::pair<std::string_view, double>, 6> scale_words = {{{"k thousand tsd", 1e3},
                                                                             {"million mio mn mln", 1e6},
                                                                             {"billion bn", 1e9},
                                                                             {"hundred", 1e2},
                                                                             {"lakh", 1e5},
                                                                             {"crore", 1e7}}};

/// They say nothing of size. A start or a person is counted, and so has no dimension.
constexpr std::string_view remark_words =
    "in of x e el eq net gross electric electrical ac forecast actual installed nameplate rated nominal real "
    "summer winter total avg average mean optional required hot start startup up stop shutdown event person "
    "people fraction share ratio factor dimensionless none metric deg degree ° rad radian tenth hhv lhv";

bool is_digit_char(char c) { return c >= '0' && c <= '9'; }

bool is_word_char(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '$' || static_cast<signed char>(c) < 0;
}

/// In ASCII but for currencies, and with the phrases that have marks in them as single words.
std::string plain_measure(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 33> spellings = {
      {{"⁻¹", "^-1"},
       {"⁻²", "^-2"},
       {"⁻³", "^-3"},
       {"⁻⁴", "^-4"},
       {"⁻⁵", "^-5"},
       {"⁻⁶", "^-6"},
       {"²", "^2"},
       {"³", "^3"},
       {"⁴", "^4"},
       {"⁶", "^6"},
       {"₂", "2"},
       {"**", "^"},
       {"\u2212", "-"},
       {"\u2013", "-"},
       {"\u2014", "-"},
       {"×", " x "},
       {"·", " "},
       {"\u00A0", " "},
       {"\u00B5", "u"},
       {"\u03BC", "u"},
       {"p.u", "pu"},
       {"P.U", "pu"},
       {"per unit", "pu"},
       {"per cent", "%"},
       {"h_th", "hth"},
       {"h th", "hth"},
       {"h_fuel", "hth"},
       {",000", "000"},
       {"metric ton", "tonne"},
       {"0-1", " "},
       {"0..1", " "},
       {"0 to 1", " "},
       {"m.u", "mu"}}};
  std::string plain;
  while (!text.empty()) {
    const bool is_in_number = !plain.empty() && is_digit_char(plain.back()) && text.front() == '0';
    const auto* found = std::ranges::find_if(
        spellings, [&](const auto& each) { return !is_in_number && text.starts_with(each.first); });
    plain += found != spellings.end() ? found->second : text.substr(0, 1);
    text.remove_prefix(found != spellings.end() ? found->first.size() : 1);
  }
  return plain;
}

std::optional<Amount> currency_named(std::string_view word) {
  if (is_one_of(word, currency_codes)) return Amount{Amount::Kind::money, 1, std::string(word)};
  for (const std::string_view words : currency_words) {
    if (is_one_of(word, words))
      return Amount{Amount::Kind::money, 1, std::string(words.substr(0, words.find(' ')))};
  }
  return std::nullopt;
}

std::optional<Amount> amount_named(std::string_view written, std::string_view word) {
  for (const std::string_view spelling : {written, word}) {
    for (const AmountWord& each : amount_words) {
      const bool is_sized = each.kind != Amount::Kind::other && each.kind != Amount::Kind::own;
      if (is_one_of(spelling, each.words))
        return Amount{each.kind, each.size, is_sized ? "" : std::string(word)};
    }
  }
  if (auto currency = currency_named(word)) return currency;
  // k$, MEUR and $M.
  for (const auto& [letter, size] : {std::pair('k', 1e3), {'m', 1e6}}) {
    std::optional<Amount> currency;
    if (word.size() > 1 && word.front() == letter) currency = currency_named(word.substr(1));
    if (word.size() > 1 && word.back() == letter && !currency)
      currency = currency_named(word.substr(0, word.size() - 1));
    if (currency) return Amount{Amount::Kind::money, size, currency->family};
  }
  return std::nullopt;
}

/// Reads from left to right. All that follows a slash is under the bar, as in $/MW h, up to a comma or the
/// end of the brackets.
class MeasureScanner {
 public:
  MeasureScanner(std::string_view text, double period_hours) : rest_(text), period_hours_(period_hours) {}

  std::optional<Measure> read() {
    while (!rest_.empty()) {
      const char c = rest_.front();
      if (!(is_digit_char(c) ? take_number() : is_word_char(c) ? take_word() : take_mark()))
        return std::nullopt;
    }
    const auto is_sane = [](double size) { return size > 1e-30 && size < 1e30; };
    if (count_ != 1 || !is_sane(measure_.number) || !is_sane(measure_.size)) return std::nullopt;
    return measure_;
  }

 private:
  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  bool take_mark() {
    const char c = rest_.front();
    rest_.remove_prefix(1);
    if (c == '%') return add_word("%", "%", 1);
    if (c == '(' || c == '[') ++depth_;
    if (c == ',' || c == ';' || ((c == ')' || c == ']') && --depth_ == 0)) side_ = 1;
    if (c == '/') go_under_bar();
    return std::string_view(" \t\r\n()[]{},;/*._-'").find(c) != std::string_view::npos;
  }

  void go_under_bar() {
    side_ = -1;
    follows_bar_ = true;
  }

  /// ^2, ^(-3), -1 or 2, of one digit unless it has the caret.
  std::optional<int> take_exponent() {
    const std::string_view before = rest_;
    const bool has_caret = take("^");
    const bool has_bracket = has_caret && (take("(") || take("{"));
    if (has_caret) take("+");
    int exponent = 0;
    const auto [end, failure] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), exponent);
    const int most = has_caret ? 30 : 9;
    if (failure != std::errc{} || exponent == 0 || exponent > most || exponent < -most) {
      rest_ = before;
      return std::nullopt;
    }
    rest_.remove_prefix(end - rest_.data());
    if (has_bracket && !take(")")) take("}");
    return exponent;
  }

  bool take_number() {
    double value = 0;
    const auto [end, failure] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    const std::string_view digits = rest_.substr(0, end - rest_.data());
    if (failure != std::errc{} || count_ != 1) return false;
    rest_.remove_prefix(digits.size());
    // 10e-3 is 0.01 to a program, and 0.001 to most who write it.
    if (digits.starts_with("10e") || digits.starts_with("10E")) return false;
    if (digits == "10") value = std::pow(10.0, take_exponent().value_or(1));
    if (digits == "000") value = 1000;
    if (digits.ends_with("000") && !take("'s")) take("s");
    if (digits.size() == 4 && value > 1950 && value < 2100 && value != 2000)
      return true;  // A year of prices.
    if (!(value > 0)) return false;
    const std::string_view next = trim(rest_.substr(rest_.starts_with('-') ? 1 : 0));
    const bool counts_time = next.starts_with("min") || next.starts_with('h') || next.starts_with("sec");
    if (counts_time) {
      count_ = value;
      rest_ = next;
      return true;
    }
    measure_.number *= follows_bar_ ? 1 / value : value;
    return std::abs(std::remainder(std::log10(value), 1)) < 1e-12;
  }

  bool take_word() {
    const std::string_view written =
        rest_.substr(0, std::ranges::find_if_not(rest_, is_word_char) - rest_.begin());
    rest_.remove_prefix(written.size());
    const std::string word = lower_case(written);
    if (word == "x") return true;
    if (word == "per") {
      go_under_bar();
      return true;
    }
    const int exponent = take_exponent().value_or(1);
    const bool is_known = add_word(written, word, exponent) ||
                          (word.size() > 2 && word.back() == 's' &&
                           add_word({}, std::string_view(word).substr(0, word.size() - 1), exponent));
    follows_bar_ = false;
    return is_known;
  }

  bool add_word(std::string_view written, std::string_view word, int exponent) {
    if (word == "m" && std::abs(exponent) == 3)
      return add_amount({Amount::Kind::volume, 1, "", "m3"}, exponent / 3);
    if (is_one_of(word, "period step timestep interval snapshot"))
      return add_base({"", period_hours_, 0, 1}, exponent);
    for (const BaseWord& each : base_words) {
      if (is_one_of(word, each.words)) return add_base(each, exponent);
    }
    if (std::optional<Amount> amount = amount_named(written, word)) {
      amount->name = written.empty() ? word : written;
      return add_amount(std::move(*amount), is_one_of(word, "nm sm") ? exponent / 3 : exponent);
    }
    if (exponent != 1) return false;
    for (const auto& [words, size] : scale_words) {
      if (!is_one_of(word, words)) continue;
      measure_.number *= follows_bar_ ? 1 / size : size;
      return true;
    }
    if (is_one_of(word, "% percent pct")) {
      measure_.number /= 100;
      return measure_.is_percent = true;
    }
    measure_.is_per_unit |= word == "pu";
    return word == "pu" || is_one_of(word, remark_words);
  }

  bool add_base(const BaseWord& base, int exponent) {
    exponent *= side_;
    const double size = std::pow(base.size * count_, exponent);
    measure_.size *= size;
    if (base.power == 0 && base.length == 0) measure_.time_size *= size;
    measure_.power += exponent * base.power;
    measure_.time += exponent * base.time;
    measure_.length += exponent * base.length;
    count_ = 1;
    return measure_.has_dimension = true;
  }

  bool add_amount(Amount amount, int exponent) {
    std::optional<Amount>& place = exponent * side_ > 0 ? measure_.above : measure_.below;
    if (place && amount.kind == Amount::Kind::own) return true;  // As in "t fuel".
    if (std::abs(exponent) != 1 || (place && place->kind != Amount::Kind::own)) return false;
    place = std::move(amount);
    return true;
  }

  std::string_view rest_;
  double period_hours_;
  Measure measure_;
  int side_ = 1;
  int depth_ = 0;
  bool follows_bar_ = false;
  double count_ = 1;  ///< Of the next word, as in MW/15 min.
};

}  // namespace

std::string_view species_in(std::string_view lower_case_text) {
  for (const std::string_view species : {"co2", "nox", "no2", "so2", "sox", "pm2.5", "pm10", "ch4", "n2o"}) {
    if (lower_case_text.find(species) != std::string_view::npos) return species;
  }
  return {};
}

std::optional<Measure> parse_measure(std::string_view text, double period_hours) {
  constexpr std::size_t longest = 100;
  if (text.size() > longest) return std::nullopt;
  std::string plain = plain_measure(text);
  const std::string lower = lower_case(plain);
  const std::string_view species = species_in(lower);
  if (!species.empty()) plain.replace(lower.find(species), species.size(), " ");
  std::optional<Measure> measure = MeasureScanner(plain, period_hours).read();
  if (measure) measure->species = species;
  return measure;
}

bool are_alike(const Amount& a, const Amount& b) {
  const auto may_be = [](const std::string& sign, const std::string& code) {
    return sign.empty() || (sign == "$" && is_one_of(code, "usd aud cad nzd sgd hkd twd mxn clp")) ||
           (sign == "¥" && is_one_of(code, "cny jpy"));
  };
  return a.kind == b.kind &&
         (a.family == b.family || may_be(a.family, b.family) || may_be(b.family, a.family));
}

}  // namespace ecodispatch
