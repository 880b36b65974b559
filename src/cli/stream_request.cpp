#include "cli/stream_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <istream>
#include <nlohmann/json.hpp>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch::cli {
namespace {

using RequestJson = nlohmann::json;

constexpr int most_request_depth = 9;

double request_number(const RequestJson& value, const std::string& what) {
  if (!value.is_number()) throw Error(fmt::format("{} must be a number", what));
  return value.get<double>();
}

std::optional<double> request_number_or_null(const RequestJson& value, const std::string& what) {
  return value.is_null() ? std::nullopt : std::optional(request_number(value, what));
}

std::vector<double> request_numbers(const RequestJson& value, const std::string& what) {
  if (!value.is_array()) throw Error(what + " must be a list of numbers");
  std::vector<double> numbers;
  for (const RequestJson& element : value) numbers.push_back(request_number(element, "each of " + what));
  return numbers;
}

bool request_truth(const RequestJson& value, const std::string& what) {
  if (!value.is_boolean()) throw Error(what + " must be true or false");
  return value.get<bool>();
}

void require_request_object(const RequestJson& value, const std::string& what) {
  if (!value.is_object()) throw Error(fmt::format("{} must be an object", what));
}

StreamRequest::Limits request_limits(const RequestJson& value, const std::string& what) {
  require_request_object(value, what);
  StreamRequest::Limits limits;
  for (const auto& end : value.items()) {
    if (end.key() != "pmin" && end.key() != "pmax")
      throw Error(fmt::format("{} has pmin and pmax, not '{}'", what, end.key()));
    (end.key() == "pmin" ? limits.pmin : limits.pmax) = request_number(end.value(), what + "." + end.key());
  }
  return limits;
}

template <typename Value>
StreamRequest::ByName<Value> request_entries(const RequestJson& top, const std::string& key,
                                             Value (*read_value)(const RequestJson&, const std::string&)) {
  StreamRequest::ByName<Value> entries;
  const auto member = top.find(key);
  if (member == top.end()) return entries;
  require_request_object(*member, key);
  for (const auto& entry : member->items())
    entries.emplace_back(entry.key(), read_value(entry.value(), key + "." + entry.key()));
  return entries;
}

// The parser's own hook for this takes time in the square of an object's members.
void require_shallow_request(const std::string& line) {
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (line[k] == '"') is_quoted = !is_quoted;
    if (is_quoted) {
      if (line[k] == '\\') ++k;
    } else if (line[k] == '[' || line[k] == '{') {
      if (++depth > most_request_depth) throw Error("the line is nested too deeply");
    } else if (line[k] == ']' || line[k] == '}') {
      --depth;
    }
  }
}

RequestJson parse_request(const std::string& line) {
  if (line.size() > most_request_bytes)
    throw Error(fmt::format("the line is longer than {} MiB, which is the limit", most_request_bytes >> 20));
  // The parser would take it for the end, and drop the rest without a word.
  if (line.find('\0') != std::string::npos) throw Error("the line is not JSON: it holds a zero byte");
  require_shallow_request(line);
  try {
    return RequestJson::parse(line);
  } catch (const RequestJson::exception& failure) {
    const std::string_view text = failure.what();
    throw Error(fmt::format("the line is not JSON: {}", text.substr(text.find("] ") + 2)));
  }
}

}  // namespace

bool next_request_line(std::istream& input, std::string& line) {
  line.clear();
  std::array<char, 4096> block{};
  while (true) {
    input.getline(block.data(), block.size());
    if (input.bad()) throw Error("the input could not be read to its end");
    const bool has_line_end = input.good();
    if (line.size() <= most_request_bytes)
      line.append(block.data(), static_cast<std::size_t>(input.gcount()) - (has_line_end ? 1 : 0));
    if (has_line_end || input.eof()) return has_line_end || !line.empty();
    input.clear();  // The block was full.
  }
}

void read_request(const std::string& line, StreamRequest& request) {
  constexpr std::array keys = {"id",     "demand", "available",   "limits", "output",
                               "prices", "caps",   "fuel_prices", "offers"};
  const RequestJson top = parse_request(line);
  require_request_object(top, "the line");
  if (top.contains("id")) request.id = top["id"].dump();
  for (const auto& member : top.items()) {
    if (std::ranges::none_of(keys, [&](const char* key) { return member.key() == key; }))
      throw Error(fmt::format("unknown key '{}'; a line may have {}", member.key(), fmt::join(keys, ", ")));
  }
  if (top.contains("demand")) request.demand = request_number(top["demand"], "demand");
  if (request.demand && !(*request.demand >= 0 && *request.demand < 1e30))
    throw Error("demand must be from 0 to 1e30 MW");
  request.available = request_entries(top, "available", request_truth);
  request.limits = request_entries(top, "limits", request_limits);
  request.output = request_entries(top, "output", request_number_or_null);
  request.prices = request_entries(top, "prices", request_number);
  request.caps = request_entries(top, "caps", request_number_or_null);
  request.fuel_prices = request_entries(top, "fuel_prices", request_number);
  request.offers = request_entries(top, "offers", request_numbers);
}

}  // namespace ecodispatch::cli
