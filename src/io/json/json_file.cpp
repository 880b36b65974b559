#include "io/json/json_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "ecodispatch/model/error.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// Takes the events of nlohmann's parser.
class TreeBuilder {
 public:
  TreeBuilder(const std::string& file, bool allows_more_text)
      : file_(file), allows_more_text_(allows_more_text) {}

  bool null() { return add({}); }
  bool boolean(bool value) { return add({value}); }
  bool number_integer(std::int64_t value) { return add({static_cast<double>(value)}); }
  bool number_unsigned(std::uint64_t value) { return add({static_cast<double>(value)}); }
  bool number_float(double value, const std::string& /*text*/) { return add({value}); }
  bool string(const std::string& value) { return add({value}); }
  static bool binary(const nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(); }
  bool start_array(std::size_t /*size*/) { return open(); }
  bool key(const std::string& name) {
    open_[depth_].keys.push_back(name);
    return true;
  }
  bool end_array() { return add({take(open_[depth_--].values)}); }
  bool end_object() {
    JsonValue::Object& object = open_[depth_--];
    sorted_.assign(object.keys.begin(), object.keys.end());
    std::ranges::sort(sorted_);
    if (const auto twice = std::ranges::adjacent_find(sorted_); twice != sorted_.end())
      throw Error({file_}, fmt::format("the key \"{}\" appears twice in one object", *twice));
    return add({JsonValue::Object{take(object.keys), take(object.values)}});
  }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const std::exception& failure) {
    if (allows_more_text_ && !open_[0].values.empty()) return false;
    const std::string_view message = failure.what();
    throw Error({file_}, fmt::format("this is not JSON: {}", message.substr(message.find("] ") + 2)));
  }

  [[nodiscard]] JsonValue top() { return std::move(open_[0].values.front()); }

 private:
  /// Leaves the vector its memory, for the next value at that depth.
  template <typename T>
  static std::vector<T> take(std::vector<T>& items) {
    std::vector<T> taken(std::make_move_iterator(items.begin()), std::make_move_iterator(items.end()));
    items.clear();
    return taken;
  }
  bool add(JsonValue&& value) {
    open_[depth_].values.push_back(std::move(value));
    return true;
  }
  bool open() {
    if (++depth_ == open_.size())
      throw Error({file_}, "the JSON is nested too deeply; the limit is 63 levels");
    return true;
  }

  const std::string& file_;
  bool allows_more_text_;
  std::array<JsonValue::Object, most::nesting + 1> open_;
  std::size_t depth_ = 0;
  std::vector<std::string_view> sorted_;
};

}  // namespace

JsonValue parse_json(std::string_view text, const std::string& file, bool* has_more_text) {
  TreeBuilder builder(file, has_more_text != nullptr);
  const bool is_all = nlohmann::json::sax_parse(text, &builder);
  if (has_more_text != nullptr) *has_more_text = !is_all;
  return builder.top();
}

std::string JsonPlace::way() const {
  std::string way;
  for (const JsonPlace* place = this; place->parent_ != nullptr; place = place->parent_)
    way.insert(0,
               place->index_ > 0 ? fmt::format(", item {}", place->index_) : fmt::format("/{}", place->key_));
  return way.empty() ? "the top level" : way;
}

void JsonPlace::fail(const std::string& cause) const {
  throw Error({*file_}, fmt::format("{}: {}", way(), cause));
}

std::string JsonPlace::describe() const { return fmt::format("{}: {}", *file_, way()); }

const JsonValue::Object& JsonPlace::object() const {
  if (const auto* found = value_->as<JsonValue::Object>()) return *found;
  fail("must be an object");
}

bool JsonPlace::has(std::string_view key) const {
  return std::ranges::count(object().keys, key) > 0 && !(*this)[key].is_null();
}

JsonPlace JsonPlace::operator[](std::string_view key) const {
  const JsonValue::Object& all = object();
  const auto found = std::ranges::find(all.keys, key);
  if (found == all.keys.end()) JsonPlace(*value_, *this, key, 0).fail("this key is missing");
  return {all.values[found - all.keys.begin()], *this, *found, 0};
}

std::vector<JsonPlace> JsonPlace::members() const {
  const JsonValue::Object& all = object();
  std::vector<JsonPlace> places;
  places.reserve(all.keys.size());
  for (std::size_t k = 0; k < all.keys.size(); ++k) places.push_back({all.values[k], *this, all.keys[k], 0});
  return places;
}

std::vector<JsonPlace> JsonPlace::elements() const {
  const auto* list = value_->as<JsonValue::List>();
  if (list == nullptr) fail("must be a list");
  std::vector<JsonPlace> places;
  places.reserve(list->size());
  for (const JsonValue& element : *list) places.push_back({element, *this, {}, places.size() + 1});
  return places;
}

void JsonPlace::allow_only(std::initializer_list<std::string_view> known) const {
  for (const std::string& key : object().keys) {
    if (std::ranges::find(known, key) == known.end()) (*this)[key].fail("this key is not part of the format");
  }
}

const std::string& JsonPlace::text() const {
  if (const auto* found = value_->as<std::string>()) return *found;
  fail("must be text");
}

double JsonPlace::number() const {
  const auto* found = value_->as<double>();
  if (found == nullptr) fail("must be a number");
  if (!(std::abs(*found) <= most::magnitude)) fail(fmt::format("{} is out of range", *found));
  return *found;
}

bool JsonPlace::is_out_of_range() const {
  return value_->as<double>() != nullptr && std::abs(*value_->as<double>()) > most::magnitude;
}

double JsonPlace::truth() const {
  const auto* found = value_->as<bool>();
  return found != nullptr ? static_cast<double>(*found) : number();
}

}  // namespace ecodispatch
