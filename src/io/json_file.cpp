#include "io/json_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {

nlohmann::json parse_json(std::string_view text, const std::string& file) {
  using Event = nlohmann::json::parse_event_t;
  std::vector<std::unordered_set<std::string>> open_objects;
  const auto refuse_repeats = [&](int /*depth*/, Event event, nlohmann::json& parsed) {
    if (event == Event::object_start) open_objects.emplace_back();
    if (event == Event::object_end) open_objects.pop_back();
    if (event == Event::key && !open_objects.back().insert(parsed.get<std::string>()).second)
      throw Error({file}, fmt::format("the key {} appears twice in one object", parsed.dump()));
    return true;
  };
  try {
    return nlohmann::json::parse(text, refuse_repeats);
  } catch (const nlohmann::json::exception& failure) {
    const std::string_view message = failure.what();
    throw Error({file}, fmt::format("this is not JSON: {}", message.substr(message.find("] ") + 2)));
  }
}

}  // namespace ecodispatch
