#include "batteryrul/core/json.h"

#include <nlohmann/json.hpp>
#include <set>
#include <vector>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"

namespace batteryrul {

Json parse_json(std::string_view text, const std::string& source) {
  std::vector<std::set<std::string>> open_objects;
  const auto check = [&](int depth, Json::parse_event_t event, Json& parsed) {
    using Event = Json::parse_event_t;
    if ((event == Event::object_start || event == Event::array_start) && depth >= kMaxJsonDepth) {
      throw InputError(source, ": nested more than ", kMaxJsonDepth, " deep");
    }
    if (event == Event::object_start) open_objects.emplace_back();
    if (event == Event::object_end) open_objects.pop_back();
    if (event == Event::key && !open_objects.back().insert(parsed.get<std::string>()).second) {
      throw InputError(source, ": the key ", in_quotes(parsed.get<std::string>()),
                       " stands twice in one object");
    }
    return true;
  };
  try {
    return Json::parse(text, check, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::exception& error) {
    // The library's message opens with its own tag in brackets, and may quote without limit.
    const std::string_view message = error.what();
    throw InputError(source, ": ", message.substr(message.find(']') + 2, 240));
  }
}

Json read_json(const std::filesystem::path& path, size_t max_bytes) {
  return parse_json(read_file(path, max_bytes), path.string());
}

std::string json_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace batteryrul
