#include "batteryrul/data/locate.h"
