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

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

std::string Caller::pyarrow_python() {
  return variable("BATTERYRUL_PYARROW_PYTHON");
}

std::string Caller::libtorch_folder() {
  return variable("BATTERYRUL_LIBTORCH_FOLDER");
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
