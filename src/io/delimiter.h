#pragma once

#include <string_view>

namespace batteryrul::io {

/// What parts the fields in the first lines of a table. A space stands for runs of blanks.
char detect_delimiter(std::string_view sample);

}  // namespace batteryrul::io
