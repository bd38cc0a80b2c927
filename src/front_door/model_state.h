#pragma once

#include "batteryrul/batteryrul.h"
#include "batteryrul/experiment/run.h"

namespace batteryrul {

struct Model::State {
  experiment::Run run;
};

}  // namespace batteryrul
