#pragma once

#include <optional>
#include <string>

#include "bytes.h"

namespace batteryrul::io {

/// The stream of that name in a compound file ([MS-CFB]), which is what holds an .xls workbook.
std::optional<std::string> stream_of(const Bytes& file, std::string_view name);

}  // namespace batteryrul::io
