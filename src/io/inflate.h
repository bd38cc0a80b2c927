#pragma once

#include <zlib.h>

#include <string>
#include <vector>

#include "source.h"

namespace batteryrul::io {

/// Unpacks gzip or zlib data. libarchive could, but it does not verify gzip's checksum.
class Inflated : public Source {
 public:
  Inflated(Source& packed, std::string name, Allowance& allowance);
  ~Inflated() override;

 private:
  size_t fetch(char* into, size_t size) override;

  Source& packed_;
  std::string name_;
  Allowance& allowance_;
  std::vector<char> block_;
  z_stream stream_{};
  bool between_streams_ = false;
  uint64_t bytes_read_ = 0;
  uint64_t bytes_given_ = 0;
};

}  // namespace batteryrul::io
