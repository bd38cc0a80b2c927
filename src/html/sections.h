#pragma once

#include "batteryrul/charts/markup.h"

namespace batteryrul::html {

/// That a page shows, which keeps it under 5 MB. Several runs share them.
inline constexpr size_t kMostCells = 1000;

/// These give nothing for no content.
inline std::string section(const char* title, const std::string& content) {
  return content.empty() ? "" : element("section", text_element("h2", title) + content) + "\n";
}

inline std::string charts(const std::string& figures) {
  return figures.empty() ? "" : element("div class=charts", figures);
}

}  // namespace batteryrul::html
