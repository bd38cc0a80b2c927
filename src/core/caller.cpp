#include "caller.h"

#include <cstdlib>
#include <utility>

namespace batteryrul {
namespace {

Caller*& own_slot() {
  thread_local Caller* current = &terminal();
  return current;
}

CallerSlot slot_in_use = own_slot;
std::atomic<bool> is_own_process = false;

}  // namespace

std::string Caller::pyarrow_python() {
  const char* named = std::getenv("BATTERYRUL_PYARROW_PYTHON");
  return named != nullptr ? named : "";
}

Caller& caller() {
  return *slot_in_use();
}

CallerScope::CallerScope(Caller& own) : former_(std::exchange(slot_in_use(), &own)) {}

CallerScope::~CallerScope() {
  slot_in_use() = former_;
}

CallerSlot caller_slot() {
  return slot_in_use;
}

void use_caller_slot(CallerSlot slot) {
  slot_in_use = slot;
}

void own_the_process() {
  is_own_process = true;
}

bool owns_the_process() {
  return is_own_process;
}

}  // namespace batteryrul
