#include "io/matpower/script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <sstream>
#include <utility>

#include "io/matpower/scanner.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// The names that MATPOWER's idx_ functions return, in order, each with its value.
std::vector<std::pair<std::string, double>> column_constants(std::string_view function) {
  const std::map<std::string_view, const char*> lists = {
      {"idx_bus",
       "PQ 1 PV 2 REF 3 NONE 4 BUS_I 1 BUS_TYPE 2 PD 3 QD 4 GS 5 BS 6 BUS_AREA 7 VM 8 VA 9 BASE_KV 10 ZONE "
       "11 VMAX 12 VMIN 13 "
       "LAM_P 14 LAM_Q 15 MU_VMAX 16 MU_VMIN 17"},
      {"idx_brch",
       "F_BUS 1 T_BUS 2 BR_R 3 BR_X 4 BR_B 5 RATE_A 6 RATE_B 7 RATE_C 8 TAP 9 SHIFT 10 BR_STATUS 11 PF 14 QF "
       "15 PT 16 QT 17 "
       "MU_SF 18 MU_ST 19 ANGMIN 12 ANGMAX 13 MU_ANGMIN 20 MU_ANGMAX 21"},
      {"idx_gen",
       "GEN_BUS 1 PG 2 QG 3 QMAX 4 QMIN 5 VG 6 MBASE 7 GEN_STATUS 8 PMAX 9 PMIN 10 MU_PMAX 22 MU_PMIN 23 "
       "MU_QMAX 24 MU_QMIN 25 PC1 11 PC2 12 QC1MIN 13 QC1MAX 14 QC2MIN 15 QC2MAX 16 RAMP_AGC 17 RAMP_10 18 "
       "RAMP_30 19 RAMP_Q 20 APF 21"},
      {"idx_cost", "PW_LINEAR 1 POLYNOMIAL 2 MODEL 1 STARTUP 2 SHUTDOWN 3 NCOST 4 COST 5"}};
  std::vector<std::pair<std::string, double>> constants;
  std::istringstream words(lists.contains(function) ? lists.at(function) : "");
  for (std::pair<std::string, double> next; words >> next.first >> next.second;) constants.push_back(next);
  return constants;
}

ScriptMatrix scalar_of(double value) { return {1, 1, {value}}; }

class Interpreter {
 public:
  Interpreter(std::string_view text, const std::string& file)
      : file_(file), scanner_(text, file), cells_left_(100 * text.size() + 10'000) {}

  std::map<std::string, ScriptMatrix> run();

 private:
  struct Selection {
    std::vector<std::size_t> rows, columns;
  };

  void statement();
  void begin_function();
  void bind_constants();
  void conditional();
  void toggle_dc_lines();
  void assign(const std::string& name);

  /// Of the operators of this level and those that bind more tightly.
  ScriptMatrix expression(std::size_t level = 0);
  ScriptMatrix operand();
  ScriptMatrix named_operand(const std::string& name);
  ScriptMatrix literal();
  double element_value(std::string_view text);
  [[nodiscard]] ScriptMatrix combine(ScriptMatrix left, char operation, ScriptMatrix right) const;
  Selection selection(const ScriptMatrix& matrix);
  /// Keeps the work in proportion to the file.
  void spend(std::size_t cells);

  const std::string& file_;
  ScriptScanner scanner_;
  std::size_t cells_left_;
  std::size_t depth_ = 0;
  bool has_returned_ = false;
  std::string result_ = "mpc";
  std::map<std::string, ScriptMatrix> values_ = {{"Inf", scalar_of(HUGE_VAL)},
                                                 {"inf", scalar_of(HUGE_VAL)},
                                                 {"NaN", scalar_of(NAN)},
                                                 {"pi", scalar_of(std::numbers::pi)}};
};

void Interpreter::spend(std::size_t cells) {
  if (cells > cells_left_) scanner_.refuse_code();
  cells_left_ -= cells;
}

double Interpreter::element_value(std::string_view text) {
  if (const std::optional<double> plain = parse_number(text)) return *plain;
  const ScriptScanner outer = std::exchange(scanner_, {text, file_, scanner_.line()});
  const ScriptMatrix value = expression();
  if (scanner_.peek() != 0 || value.cells.size() != 1) scanner_.refuse_code();
  scanner_ = outer;
  return value.cells[0];
}

ScriptMatrix Interpreter::literal() {
  ScriptMatrix matrix;
  for (std::size_t in_row = 0;;) {
    const char next = scanner_.peek();
    if (next == 0) scanner_.fail("the file ends inside a matrix");
    if (next != ']' && next != ';' && next != '\n') {
      if (scanner_.take(',')) continue;
      if (in_row++ == 0) matrix.lines.push_back(scanner_.line());
      matrix.cells.push_back(element_value(scanner_.element()));
      continue;
    }
    if (in_row > 0 && matrix.rows++ > 0 && in_row != matrix.columns)
      scanner_.fail(fmt::format("the row has {} numbers, but those before have {}", in_row, matrix.columns));
    matrix.columns = std::max(matrix.columns, std::exchange(in_row, 0));
    scanner_.take(next);
    if (next == ']') return matrix;
  }
}

Interpreter::Selection Interpreter::selection(const ScriptMatrix& matrix) {
  const auto indices = [&](std::size_t count, char after) {
    std::vector<std::size_t> chosen;
    if (scanner_.take(':')) {
      chosen.resize(count);
      std::iota(chosen.begin(), chosen.end(), 0);
    } else {
      for (const double index : expression().cells) {
        if (!(index >= 1 && index <= static_cast<double>(count) && index == std::floor(index)))
          scanner_.fail("an index is outside its matrix");
        chosen.push_back(static_cast<std::size_t>(index) - 1);
      }
    }
    scanner_.expect(after);
    return chosen;
  };
  Selection chosen{indices(matrix.rows, ','), indices(matrix.columns, ')')};
  spend((chosen.rows.size() + 1) * (chosen.columns.size() + 1));
  return chosen;
}

ScriptMatrix Interpreter::named_operand(const std::string& name) {
  using Function = double (*)(double);
  static const std::map<std::string, Function> functions = {
      {"sqrt", std::sqrt}, {"sin", std::sin},   {"cos", std::cos},   {"tan", std::tan},
      {"acos", std::acos}, {"asin", std::asin}, {"atan", std::atan}, {"abs", std::fabs}};
  const auto found = values_.find(name);
  if (found == values_.end()) {
    if (!functions.contains(name) || scanner_.peek() != '(') scanner_.refuse_code();
    ScriptMatrix value = operand();
    std::ranges::transform(value.cells, value.cells.begin(), functions.at(name));
    return value;
  }
  if (!scanner_.take('(')) {
    spend(found->second.cells.size());
    return found->second;
  }
  const auto [rows, columns] = selection(found->second);
  ScriptMatrix part{rows.size(), columns.size()};
  for (const std::size_t row : rows) {
    for (const std::size_t column : columns) part.cells.push_back(found->second.at(row, column));
  }
  return part;
}

ScriptMatrix Interpreter::operand() {
  if (++depth_ > most::nesting) scanner_.fail("the expression is nested too deeply");
  ScriptMatrix value;
  if (const bool is_negated = scanner_.take('-'); is_negated || scanner_.take('+')) {
    value = combine(expression(2), '*', scalar_of(is_negated ? -1 : 1));
  } else if (scanner_.take('(')) {
    value = expression();
    scanner_.expect(')');
  } else if (scanner_.take('[')) {
    value = literal();
  } else if (const std::string_view name = scanner_.name(); !name.empty()) {
    value = named_operand(std::string(name));
  } else {
    value = scalar_of(scanner_.number());
  }
  --depth_;
  return value;
}

// Only a matrix with a number, where MATLAB's operators act on each cell.
ScriptMatrix Interpreter::combine(ScriptMatrix left, char operation, ScriptMatrix right) const {
  if (left.cells.size() == 1 && (operation == '+' || operation == '*')) std::swap(left, right);
  if (right.cells.size() != 1 || (operation == '^' && left.cells.size() != 1)) scanner_.refuse_code();
  const double number = right.cells[0];
  for (double& cell : left.cells) {
    if (operation == '+' || operation == '-') cell += operation == '+' ? number : -number;
    if (operation == '*') cell *= number;
    if (operation == '/') cell /= number;
    if (operation == '^') cell = std::pow(cell, number);
  }
  return left;
}

ScriptMatrix Interpreter::expression(std::size_t level) {
  constexpr std::array<std::string_view, 3> operators = {"+-", "*/", "^"};
  if (level == operators.size()) return operand();
  ScriptMatrix value = expression(level + 1);
  for (char next = scanner_.peek(); next != 0 && operators.at(level).find(next) != std::string_view::npos;
       next = scanner_.peek()) {
    scanner_.take(next);
    value = combine(std::move(value), next, expression(level + 1));
    spend(value.cells.size());
  }
  return value;
}

// The one function of the whole case that is known: mpc = toggle_dcline(mpc, 'on').
void Interpreter::toggle_dc_lines() {
  if (!scanner_.take('=') || scanner_.name() != "toggle_dcline" || !scanner_.take('(') ||
      scanner_.name() != result_ || !scanner_.take(','))
    scanner_.refuse_code();
  const char quote = scanner_.peek() == '"' ? '"' : '\'';
  scanner_.expect(quote);
  const std::string state = lower_case(scanner_.name());
  if (state != "on" && state != "off") scanner_.refuse_code();
  scanner_.expect(quote);
  scanner_.expect(')');
  values_[result_ + "." + dc_lines_toggle] = scalar_of(state == "on" ? 1 : 0);
}

void Interpreter::assign(const std::string& name) {
  if (scanner_.take('=')) {
    const char next = scanner_.peek();
    const bool is_text = next == '\'' || next == '"' || next == '{';
    const std::string_view text = is_text ? scanner_.text_or_cells() : "";
    ScriptMatrix value = is_text ? ScriptMatrix{} : expression();
    if (name == result_ + ".version" && (text == "'1'" || text == R"("1")")) value = scalar_of(1);
    values_[name] = std::move(value);
    return;
  }
  if (!values_.contains(name)) scanner_.refuse_code();
  scanner_.expect('(');
  ScriptMatrix& matrix = values_[name];
  const auto [rows, columns] = selection(matrix);
  scanner_.expect('=');
  const ScriptMatrix value = expression();
  if (value.cells.size() != 1 && (value.rows != rows.size() || value.columns != columns.size()))
    scanner_.refuse_code();
  for (std::size_t k = 0; k < rows.size() * columns.size(); ++k)
    matrix.cells[rows[k / columns.size()] * matrix.columns + columns[k % columns.size()]] =
        value.cells[value.cells.size() == 1 ? 0 : k];
}

void Interpreter::bind_constants() {
  std::vector<std::string> names;
  while (!scanner_.take(']')) {
    if (!scanner_.take(',') && names.emplace_back(scanner_.name()).empty()) scanner_.refuse_code();
  }
  scanner_.expect('=');
  const auto constants = column_constants(scanner_.name());
  if (constants.empty()) scanner_.refuse_code();
  for (std::size_t k = 0; k < std::min(names.size(), constants.size()); ++k)
    values_[names[k]] = scalar_of(constants[k].second);
}

// A block that is switched off is skipped. One that is on, or has branches of its own, is refused.
void Interpreter::conditional() {
  if (expression().cells != std::vector{0.0} || !scanner_.take('\n')) scanner_.refuse_code();
  for (std::string_view word = scanner_.name(); word != "end"; word = scanner_.name()) {
    const bool opens = word == "if" || word == "else" || word == "elseif" || word == "for" ||
                       word == "while" || word == "switch" || word == "try";
    if (opens || scanner_.peek() == 0) scanner_.refuse_code();
    scanner_.skip_line();
  }
}

void Interpreter::begin_function() {
  if (values_.contains(result_ + ".bus")) scanner_.refuse_code();
  if (scanner_.peek() == '[')
    scanner_.fail("this is MATPOWER's format version 1; save it again with savecase");
  result_ = scanner_.name();
  scanner_.skip_line();
}

void Interpreter::statement() {
  const std::string name(scanner_.name());
  if (name == "function") return begin_function();
  if (name == "if") return conditional();
  if (name == "define_constants") {
    for (const char* function : {"idx_bus", "idx_brch", "idx_gen", "idx_cost"}) {
      for (const auto& [constant, value] : column_constants(function)) values_[constant] = scalar_of(value);
    }
  } else if (name == "return") {
    has_returned_ = true;
  } else if (name.empty()) {
    scanner_.expect('[');
    bind_constants();
  } else if (name == result_ && values_.contains(result_ + ".bus")) {
    toggle_dc_lines();
  } else if (name != "end" && name != "endfunction") {
    assign(name);
  }
  if (const char next = scanner_.peek(); next != ';' && next != ',' && next != '\n' && next != 0)
    scanner_.refuse_code();
}

std::map<std::string, ScriptMatrix> Interpreter::run() {
  while (!has_returned_ && scanner_.peek() != 0) {
    if (!scanner_.take('\n') && !scanner_.take(';') && !scanner_.take(',')) statement();
  }
  std::map<std::string, ScriptMatrix> fields;
  for (auto& [name, value] : values_) {
    if (name.starts_with(result_ + ".")) fields[name.substr(result_.size() + 1)] = std::move(value);
  }
  return fields;
}

}  // namespace

std::map<std::string, ScriptMatrix> run_case_script(std::string_view text, const std::string& file) {
  return Interpreter(text, file).run();
}

}  // namespace ecodispatch
