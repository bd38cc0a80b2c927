#pragma once

#include <string_view>

namespace batteryrul::io {

/// A spreadsheet that has opened a table as one column saves each row within one pair of quotes.
std::string_view without_outer_quotes(std::string_view line);

/// What parts the fields in the first lines of a table. A space stands for runs of blanks.
char detect_delimiter(std::string_view sample);

}  // namespace batteryrul::io
