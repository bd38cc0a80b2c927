#include "batteryrul/io/encoding.h"

#include <uchardet.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <memory>

#include "batteryrul/core/error.h"
#include "batteryrul/io/names.h"
#include "decoded.h"

namespace batteryrul::io {
namespace {

using namespace std::string_view_literals;

constexpr const char* kUtf8 = "UTF-8";
constexpr const char* kWestern = "WINDOWS-1252";

constexpr std::array<std::pair<std::string_view, const char*>, 6> kByteOrderMarks = {{
    {"\xef\xbb\xbf", kUtf8},
    {"\u00ef\u00bb\u00bf", kUtf8},  // Read as Latin-1 and saved again.
    {"\xff\xfe\0\0"sv, "UTF-32LE"},
    {"\0\0\xfe\xff"sv, "UTF-32BE"},
    {"\xff\xfe", "UTF-16LE"},
    {"\xfe\xff", "UTF-16BE"},
}};

bool is_high(char c) {
  return (c & 0x80) != 0;
}

/// Null on failure.
iconv_t open_converter(const std::string& encoding) {
  iconv_t converter = iconv_open(kUtf8, encoding.c_str());
  return reinterpret_cast<intptr_t>(converter) == -1 ? nullptr : converter;
}

/// Tables are mostly ASCII, so in UTF-16 every other byte is zero.
const char* unmarked_utf16(std::string_view sample) {
  std::array<size_t, 2> zeros{};
  sample = sample.substr(0, 1024);
  for (size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == 0 ? 1 : 0;
  const size_t most = sample.size() * 2 / 5;
  if (zeros[1] > most && zeros[0] <= most / 10) return "UTF-16LE";
  return zeros[0] > most && zeros[1] <= most / 10 ? "UTF-16BE" : nullptr;
}

std::string guess_code_page(std::string_view sample) {
  // A stray degree sign or umlaut is too little for statistics, and is nearly always Western.
  const auto both_high = [](char a, char b) { return is_high(a) && is_high(b); };
  if (std::adjacent_find(sample.begin(), sample.end(), both_high) == sample.end()) return kWestern;
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), sample.data(), sample.size());
  uchardet_data_end(detector.get());
  const std::string guess = uchardet_get_charset(detector.get());
  return guess != kUtf8 && is_known_encoding(guess) ? guess : kWestern;
}

}  // namespace

bool is_utf8(std::string_view text) {
  constexpr uint64_t kHighBits = 0x8080808080808080;
  for (uint64_t eight = 0; text.size() >= sizeof eight; text.remove_prefix(sizeof eight)) {
    std::memcpy(&eight, text.data(), sizeof eight);
    if ((eight & kHighBits) != 0) break;
  }
  int owed = 0;
  for (const char c : text) {
    if (owed == 0 && !is_high(c)) continue;
    const int ones = std::countl_one(static_cast<unsigned char>(c));
    if ((ones == 1) != (owed > 0) || ones > 4) return false;
    owed = ones > 1 ? ones - 1 : owed - ones;
  }
  return owed == 0;
}

void append_utf8(std::string& text, uint32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(more == 0 ? code : (0xff80 >> more) | code >> (6 * more));
  for (int i = more; i-- > 0;) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3f));
}

bool is_known_encoding(const std::string& name) {
  iconv_t converter = name.empty() ? nullptr : open_converter(name);
  return converter != nullptr && iconv_close(converter) == 0;
}

Decoded::Decoded(Source& bytes, std::string name, const std::string& encoding)
    : bytes_(bytes), name_(std::move(name)), encoding_(encoding) {
  std::string_view sample = bytes_.peek(kReadBlockBytes);
  const auto* mark = std::find_if(kByteOrderMarks.begin(), kByteOrderMarks.end(),
                                  [&](auto& known) { return sample.starts_with(known.first); });
  if (mark != kByteOrderMarks.end()) {
    encoding_ = mark->second;
    bytes_.skip(mark->first.size());
  } else if (encoding.empty()) {
    const char* utf16 = unmarked_utf16(sample);
    // The sample may stop inside a character.
    if (sample.size() == kReadBlockBytes) sample = sample.substr(0, sample.find_last_of("\r\n"));
    guessed_ = !utf16 && !is_utf8(sample);
    encoding_ = utf16 ? utf16 : guessed_ ? guess_code_page(sample) : kUtf8;
  }
  if (is_one_of(lower_case(encoding_), "utf-8 utf8")) return;
  converter_ = open_converter(encoding_);
  if (!converter_) throw InputError(name_, ": the encoding ", in_quotes(encoding_), " is unknown");
}

Decoded::~Decoded() {
  if (converter_) iconv_close(converter_);
}

void Decoded::convert_block() {
  const std::string_view block = bytes_.peek(kReadBlockBytes);
  const bool is_last = block.size() < kReadBlockBytes;
  converted_.resize(4 * block.size());
  char* in = const_cast<char*>(block.data());
  char* out = converted_.data();
  size_t in_left = block.size();
  size_t out_left = converted_.size();
  while (in_left > 0 && iconv(converter_, &in, &in_left, &out, &out_left) == SIZE_MAX) {
    if (errno == E2BIG || (errno == EINVAL && !is_last)) break;
    if (!guessed_) {
      throw InputError(
          name_,
          errno == EINVAL ? ": is truncated inside a character of " : ": holds bytes that are not ",
          encoding_);
    }
    *out++ = '?';
    --out_left;
    ++in;
    --in_left;
  }
  converted_.resize(converted_.size() - out_left);
  given_ = 0;
  bytes_.skip(block.size() - in_left);
}

size_t Decoded::fetch(char* into, size_t size) {
  if (!converter_) return bytes_.read(into, size);
  if (given_ == converted_.size()) convert_block();
  const size_t count = converted_.copy(into, size, given_);
  given_ += count;
  return count;
}

}  // namespace batteryrul::io
