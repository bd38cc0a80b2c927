#include "xml.h"

#include <array>
#include <charconv>
#include <vector>

#include "batteryrul/core/error.h"
#include "batteryrul/io/encoding.h"
#include "batteryrul/io/limits.h"
#include "decoded.h"

namespace batteryrul::io {
namespace {

constexpr std::array<bool, 256> kEndsName = [] {
  std::array<bool, 256> ends{};
  for (const unsigned char c : std::string_view(" \t\r\n<>/=:\"'")) ends[c] = true;
  return ends;
}();

/// Neither a tag nor text may hold a "<". So what lies before the last one of the buffer is whole,
/// and every loop here stops at that one at the latest.
class XmlParser {
 public:
  XmlParser(const std::string& name, XmlHandler& handler) : name_(name), handler_(handler) {}

  void read(Source& source) {
    std::string buffer;
    for (size_t count = 1; count > 0;) {
      const size_t kept = buffer.size();
      if (kept > kMaxLineBytes)
        throw InputError(name_, ": holds a value past the limit of ", kMaxLineBytes, " bytes");
      buffer.resize(kept + kReadBlockBytes);
      count = source.read(buffer.data() + kept, kReadBlockBytes);
      buffer.resize(kept + count);
      if (count == 0) buffer += '<';
      if (const size_t last = buffer.rfind('<'); last != std::string::npos)
        buffer.erase(0, parse(buffer.data(), buffer.data() + last) - buffer.data());
    }
    if (buffer != "<" || depth_ > 0 || !has_root_) fail("an early end");
  }

 private:
  static constexpr size_t kMaxDepth = 100;

  /// Gives the place where it stopped.
  char* parse(char* at, const char* end) {
    while (at < end) {
      if (*at != '<') {
        handler_.text(take_text(at, '<'));
      } else if (at[1] == '/') {
        at = take_end_tag(at + 2);
      } else if (at[1] != '!' && at[1] != '?') {
        at = take_start_tag(at + 1);
      } else if (const size_t length = take_aside({at, end}); length > 0) {
        at += length;
      } else {
        break;
      }
    }
    return at;
  }

  static void skip_blanks(char*& at) {
    while (static_cast<unsigned char>(*at) <= ' ') ++at;
  }

  /// `hash` is what an end tag is checked against.
  [[gnu::always_inline]] std::string_view take_name(char*& from, uint32_t& hash) const {
    char* start = from;
    char* at = from;
    for (;; start = ++at) {
      for (; !kEndsName[static_cast<unsigned char>(*at)]; ++at)
        hash = 33 * hash + static_cast<unsigned char>(*at);
      if (*at != ':') break;
    }
    if (at == start) fail("a broken tag");
    from = at;
    return {start, at};
  }

  /// Up to `closing`, with its references replaced where they stand.
  [[gnu::always_inline]] std::string_view take_text(char*& from, char closing) const {
    char* const start = from;
    char* at = from;
    bool has_references = false;
    for (; *at != closing && *at != '<'; ++at) has_references |= *at == '&';
    from = at;
    return {start, has_references ? replace_references(start, at) : at};
  }

  char* replace_references(char* to, const char* end) const {
    for (std::string_view left(to, end); !left.empty();) {
      if (!left.starts_with('&')) {
        *to++ = left.front();
        left.remove_prefix(1);
        continue;
      }
      const size_t length = left.find(';');
      if (length == std::string_view::npos) fail("a stray &");
      std::string character;
      append_utf8(character, code_named(left.substr(1, length - 1)));
      to += character.copy(to, character.size());
      left.remove_prefix(length + 1);
    }
    return to;
  }

  uint32_t code_named(std::string_view name) const {
    constexpr std::array<std::pair<std::string_view, char>, 5> kNamed = {
        {{"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}}};
    for (const auto& [known, character] : kNamed) {
      if (name == known) return character;
    }
    constexpr uint32_t kLastCode = 0x10ffff;
    const bool is_hex = name.starts_with("#x");
    const char* end = name.data() + name.size();
    uint32_t code = 0;
    if (!name.starts_with('#') ||
        std::from_chars(name.data() + (is_hex ? 2 : 1), end, code, is_hex ? 16 : 10).ptr != end ||
        code == 0 || code > kLastCode)
      fail("an unknown reference");
    return code;
  }

  char* take_start_tag(char* at) {
    uint32_t hash = 0;
    const std::string_view element = take_name(at, hash);
    attributes_.clear();
    for (skip_blanks(at); *at != '>' && *at != '/'; skip_blanks(at)) {
      uint32_t unused = 0;
      XmlAttribute& attribute = attributes_.emplace_back();
      attribute.name = take_name(at, unused);
      skip_blanks(at);
      if (*at++ != '=') fail("a broken tag");
      skip_blanks(at);
      const char quote = *at++;
      if (quote != '"' && quote != '\'') fail("a broken tag");
      attribute.value = take_text(at, quote);
      if (*at++ != quote) fail("a broken tag");
    }
    if (depth_ == kMaxDepth) throw InputError(name_, ": is corrupt: its XML nests deeply");
    has_root_ = true;
    handler_.open(element, {attributes_});
    if (*at++ == '>') {
      open_hashes_[depth_++] = hash;
      return at;
    }
    if (*at != '>') fail("a broken tag");
    handler_.close(element);
    return at + 1;
  }

  char* take_end_tag(char* at) {
    uint32_t hash = 0;
    const std::string_view element = take_name(at, hash);
    skip_blanks(at);
    if (*at != '>' || depth_ == 0 || open_hashes_[--depth_] != hash) fail("a mismatched tag");
    handler_.close(element);
    return at + 1;
  }

  /// An instruction, a comment or literal text, which may hold a "<". Its length, or 0 if it does
  /// not end within `left`.
  size_t take_aside(std::string_view left) const {
    constexpr std::string_view kLiteral = "<![CDATA[";
    const bool is_literal = left.starts_with(kLiteral);
    if (left[1] == '!' && !is_literal && !left.starts_with("<!--"))
      throw InputError(name_, ": is corrupt: a workbook never declares a document type");
    const std::string_view closing = is_literal ? "]]>" : left[1] == '?' ? "?>" : "-->";
    const size_t end = left.find(closing);
    if (end == std::string_view::npos) return 0;
    if (is_literal) handler_.text(left.substr(kLiteral.size(), end - kLiteral.size()));
    return end + closing.size();
  }

  [[noreturn]] void fail(const char* fault) const {
    throw InputError(name_, ": is a corrupt workbook: ", fault, " in its XML");
  }

  const std::string& name_;
  XmlHandler& handler_;
  std::vector<XmlAttribute> attributes_;
  std::array<uint32_t, kMaxDepth> open_hashes_{};
  size_t depth_ = 0;
  bool has_root_ = false;
};

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const XmlAttribute& attribute : all) {
    if (attribute.name == name) return attribute.value;
  }
  return {};
}

void parse_xml(Source& source, const std::string& name, XmlHandler& handler) {
  // A part is UTF-8, or UTF-16 with a byte-order mark.
  Decoded text(source, name, "UTF-8");
  XmlParser(name, handler).read(text);
}

}  // namespace batteryrul::io
