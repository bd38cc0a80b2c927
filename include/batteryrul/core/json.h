#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace batteryrul {

/// Keeps keys in the order written, so that stored configs read as their authors meant.
using Json = nlohmann::ordered_json;

inline constexpr int kMaxJsonDepth = 64;

/// Parses JSON that may hold comments. A repeated key or nesting past kMaxJsonDepth is an
/// InputError, like bad syntax; `source` names the text in it.
Json parse_json(std::string_view text, const std::string& source);

Json read_json(const std::filesystem::path& path, size_t max_bytes);

/// Indented, with a final line end. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& value);

}  // namespace batteryrul
