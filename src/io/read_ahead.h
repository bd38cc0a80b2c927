#pragma once

#include "batteryrul/io/walk.h"

namespace batteryrul::io {

/// Does what read(sink) does, but runs `read` on a thread of its own, a few thousand rows ahead.
/// Rows and faults reach the caller in the order that they would have without it.
void read_ahead(const Visitor::ReadRows& read, RowSink& sink);

}  // namespace batteryrul::io
