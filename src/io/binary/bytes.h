#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>

#include "batteryrul/core/error.h"

namespace batteryrul::io {

/// A part of a little-endian file. Reading past its end is an InputError that names the file.
class Bytes {
 public:
  Bytes(std::string_view bytes, const std::string& name) : bytes_(bytes), name_(&name) {}

  size_t size() const { return bytes_.size(); }
  std::string_view text() const { return bytes_; }

  Bytes part(uint64_t at, uint64_t size) const {
    if (at > bytes_.size() || size > bytes_.size() - at)
      fail("is truncated or corrupt: a part of it lies past its end");
    return {bytes_.substr(at, size), *name_};
  }
  /// Other bytes of the same file.
  Bytes other(std::string_view bytes) const { return {bytes, *name_}; }
  Bytes from(uint64_t at) const { return part(at, size() - at); }

  template <typename T>
  T get(uint64_t at) const {
    static_assert(std::endian::native == std::endian::little);
    T value;
    std::memcpy(&value, part(at, sizeof value).bytes_.data(), sizeof value);
    return value;
  }
  template <typename T>
  double number(uint64_t at) const {
    return static_cast<double>(get<T>(at));
  }

  template <typename... Parts>
  [[noreturn]] void fail(const Parts&... cause) const {
    throw InputError(*name_, ": ", cause...);
  }

 private:
  std::string_view bytes_;
  const std::string* name_;
};

}  // namespace batteryrul::io
