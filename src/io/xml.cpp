#include "xml.h"

#include <expat.h>

#include <exception>
#include <memory>

#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"

namespace batteryrul::io {
namespace {

std::string_view without_prefix(const char* name) {
  const char* end = name;
  for (; *end != '\0'; ++end) {
    if (*end == ':') name = end + 1;
  }
  return {name, end};
}

struct XmlRun {
  /// An exception may not pass through Expat, so it waits in `error`.
  template <typename Action>
  static void call(void* data, Action action) {
    auto& run = *static_cast<XmlRun*>(data);
    if (run.error) return;
    try {
      action(run);
    } catch (...) {
      run.error = std::current_exception();
      XML_StopParser(run.parser, XML_FALSE);
    }
  }

  XML_Parser parser;
  XmlHandler& handler;
  const std::string& name;
  int depth = 0;
  size_t bytes_since_element = 0;
  std::exception_ptr error;
};

void set_handlers(XML_Parser parser) {
  XML_SetStartElementHandler(parser, [](void* data, const char* element, const char** pairs) {
    XmlRun::call(data, [&](XmlRun& run) {
      constexpr int kMaxDepth = 100;
      if (++run.depth > kMaxDepth) throw InputError(run.name, ": is corrupt: its XML nests deeply");
      run.bytes_since_element = 0;
      run.handler.open(without_prefix(element), {pairs});
    });
  });
  XML_SetEndElementHandler(parser, [](void* data, const char* element) {
    XmlRun::call(data, [&](XmlRun& run) {
      --run.depth;
      run.handler.close(without_prefix(element));
    });
  });
  XML_SetCharacterDataHandler(parser, [](void* data, const char* text, int size) {
    XmlRun::call(data, [&](XmlRun& run) { run.handler.text({text, static_cast<size_t>(size)}); });
  });
  XML_SetStartDoctypeDeclHandler(
      parser, [](void* data, const char*, const char*, const char*, int) {
        XmlRun::call(data, [](XmlRun& run) {
          throw InputError(run.name, ": is corrupt: a workbook never declares a document type");
        });
      });
}

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == name) return pair[1];
  }
  return {};
}

void parse_xml(Source& source, const std::string& name, XmlHandler& handler) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlRun run{parser.get(), handler, name};
  XML_SetUserData(run.parser, &run);
  set_handlers(run.parser);
  for (size_t count = 1; count > 0;) {
    void* block = XML_GetBuffer(run.parser, kReadBlockBytes);
    if (!block) throw std::bad_alloc();
    count = source.read(static_cast<char*>(block), kReadBlockBytes);
    if ((run.bytes_since_element += count) > kMaxLineBytes) {
      throw InputError(name, ": holds a value past the limit of ", kMaxLineBytes, " bytes");
    }
    if (XML_ParseBuffer(run.parser, static_cast<int>(count), count == 0) == XML_STATUS_OK) continue;
    if (run.error) std::rethrow_exception(run.error);
    throw InputError(name,
                     ": is a corrupt workbook: ", XML_ErrorString(XML_GetErrorCode(run.parser)),
                     " in its XML");
  }
}

}  // namespace batteryrul::io
