#pragma once

#include <iconv.h>

#include <string>

#include "source.h"

namespace batteryrul::io {

/// Text in any encoding, as UTF-8 without a byte-order mark.
class Decoded : public Source {
 public:
  /// A byte-order mark wins over `encoding`; without either, the encoding is detected.
  Decoded(Source& bytes, std::string name, const std::string& encoding);
  ~Decoded() override;

  const std::string& encoding() const { return encoding_; }
  /// Whether the encoding is a code page that nothing in the file declares.
  bool is_guessed() const { return guessed_; }

 private:
  size_t fetch(char* into, size_t size) override;
  void convert_block();

  Source& bytes_;
  std::string name_;
  std::string encoding_;
  bool guessed_ = false;
  /// Null when the bytes are UTF-8 already.
  iconv_t converter_ = nullptr;
  std::string converted_;
  size_t given_ = 0;
};

}  // namespace batteryrul::io
