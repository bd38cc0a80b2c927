#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace batteryrul::io {

bool is_utf8(std::string_view text);
void append_utf8(std::string& text, uint32_t code);

/// Whether iconv can read the encoding of that name.
bool is_known_encoding(const std::string& name);

}  // namespace batteryrul::io
