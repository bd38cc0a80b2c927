#pragma once

// The other name of this header, which programs that use the library may include.
#include "batteryrul/tables/table.h"
