#pragma once

#include <string>
#include <vector>

#include "batteryrul/io/mat_value.h"
#include "source.h"

namespace batteryrul::io {

/// The variables of a MAT file of version 5 to 7.
std::vector<MatValue> read_mat_file(Source& source, const std::string& name, Allowance& allowance);

}  // namespace batteryrul::io
