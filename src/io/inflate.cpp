#include "inflate.h"

#include <new>

#include "batteryrul/core/error.h"

namespace batteryrul::io {

Inflated::Inflated(Source& packed, std::string name, Allowance& allowance)
    : packed_(packed), name_(std::move(name)), allowance_(allowance), block_(kReadBlockBytes) {
  constexpr int kDetectHeader = 32;
  if (inflateInit2(&stream_, MAX_WBITS + kDetectHeader) != Z_OK) throw std::bad_alloc();
}

Inflated::~Inflated() {
  inflateEnd(&stream_);
}

size_t Inflated::fetch(char* into, size_t size) {
  stream_.next_out = reinterpret_cast<Bytef*>(into);
  stream_.avail_out = size;
  while (stream_.avail_out == size) {
    if (stream_.avail_in == 0) {
      stream_.next_in = reinterpret_cast<Bytef*>(block_.data());
      stream_.avail_in = packed_.read(block_.data(), block_.size());
      bytes_read_ += stream_.avail_in;
    }
    const bool input_ended = stream_.avail_in == 0;
    if (between_streams_) {
      if (input_ended) return 0;
      // Another stream may follow, after padding.
      if (*stream_.next_in == 0) {
        ++stream_.next_in;
        --stream_.avail_in;
        continue;
      }
      inflateReset(&stream_);
    }
    const int result = inflate(&stream_, Z_NO_FLUSH);
    between_streams_ = result == Z_STREAM_END;
    if (result == Z_BUF_ERROR && input_ended) {
      throw InputError(name_, ": is truncated: its compressed data ends early");
    }
    if (result != Z_OK && result != Z_STREAM_END) {
      throw InputError(name_, ": is corrupt: ", stream_.msg ? stream_.msg : "bad compressed data");
    }
  }
  const size_t count = size - stream_.avail_out;
  allowance_.spend(count);
  allowance_.check_rate(bytes_read_ - stream_.avail_in, bytes_given_ += count);
  return count;
}

}  // namespace batteryrul::io
