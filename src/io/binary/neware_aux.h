#pragma once

#include <map>
#include <string>

#include "neware_records.h"

namespace batteryrul::io {

/// The temperatures on the first auxiliary channel that has any, among the parts of an .ndax file.
NewareTemperatures ndax_temperatures(const std::map<std::string, std::string, std::less<>>& parts,
                                     const std::string& name);

}  // namespace batteryrul::io
