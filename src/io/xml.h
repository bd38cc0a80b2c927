#pragma once

#include <span>
#include <string>
#include <string_view>

#include "source.h"

namespace batteryrul::io {

struct XmlAttribute {
  std::string_view name;
  std::string_view value;
};

struct XmlAttributes {
  /// Empty if absent.
  std::string_view operator[](std::string_view name) const;
  std::span<const XmlAttribute> all;
};

/// Takes the events of an XML document. Names come without their prefix.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void open(std::string_view element, XmlAttributes attributes) = 0;
  virtual void close(std::string_view /*element*/) {}
  virtual void text(std::string_view /*piece*/) {}
};

/// Reads a part of a workbook, a block at a time. Those have no document type, and so no entities
/// of their own. A general parser, such as Expat, takes twice as long as all the rest of reading.
void parse_xml(Source& source, const std::string& name, XmlHandler& handler);

}  // namespace batteryrul::io
