#pragma once

#include "batteryrul/batteryrul.h"

namespace batteryrul::front_door {

/// Its extension. An InputError if assess writes no such file, or it would be read as input.
std::string check_assessment_file(const std::filesystem::path& file, const Request& request);

void save_assessment(const Assessment& made, const std::filesystem::path& file,
                     const std::string& extension);

}  // namespace batteryrul::front_door
