#pragma once

#include <string>
#include <string_view>

#include "source.h"

namespace batteryrul::io {

/// Names and values in turn, as Expat gives them.
struct XmlAttributes {
  /// By the name without its prefix; empty if absent.
  std::string_view operator[](std::string_view name) const;
  const char** pairs;
};

/// Takes the events of an XML document. Names come without their prefix.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void open(std::string_view element, XmlAttributes attributes) = 0;
  virtual void close(std::string_view /*element*/) {}
  virtual void text(std::string_view /*piece*/) {}
};

void parse_xml(Source& source, const std::string& name, XmlHandler& handler);

}  // namespace batteryrul::io
