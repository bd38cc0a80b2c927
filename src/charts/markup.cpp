#include "batteryrul/charts/markup.h"

#include <cmath>

#include "batteryrul/core/text.h"
#include "batteryrul/core/version.h"
#include "style.h"

namespace batteryrul::html {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : printable(text)) {
    safe += std::string_view("<>&\"'").find(c) == std::string_view::npos
                ? std::string(1, c)
                : concat("&#", int{c}, ";");
  }
  return safe;
}

std::string element(std::string_view tag, const std::string& content) {
  return concat("<", tag, ">", content, "</", tag.substr(0, tag.find(' ')), ">");
}

std::string text_element(std::string_view tag, std::string_view text) {
  return element(tag, escaped(text));
}

std::string list_of(const std::vector<std::string>& items, std::string_view tag) {
  std::string content;
  for (const std::string& item : items) content += text_element("li", item);
  return items.empty() ? "" : element(tag, content) + "\n";
}

std::string table_of(const tables::Table& table) {
  const auto is_text = [&](size_t column) {
    return table.rows.empty() || std::holds_alternative<std::string>(table.rows.front()[column]);
  };
  std::string head;
  for (size_t i = 0; i < table.columns.size(); ++i)
    head += text_element(is_text(i) ? "th class=t" : "th", table.columns[i]);
  const size_t role = table.place_of("role");
  std::string body;
  for (const tables::Row& row : table.rows) {
    std::string fields;
    for (const tables::Field& field : row) {
      if (const auto* text = std::get_if<std::string>(&field)) {
        const bool is_best = table.is_best(&row - table.rows.data(), &field - row.data());
        fields += is_best ? element("td class=t", text_element("b", *text))
                          : text_element("td class=t", *text);
      } else if (const auto* count = std::get_if<int64_t>(&field)) {
        fields += element("td", std::to_string(*count));
      } else {
        const double value = std::get<double>(field);
        fields += element("td", std::isnan(value) ? "" : rounded_text(value));
      }
    }
    const bool is_model = role < row.size() && row[role] == tables::Field("model");
    body += element(is_model ? "tr class=model" : "tr", fields) + "\n";
  }
  return element("div class=scroll",
                 element("table", element("thead", element("tr", head)) + element("tbody", body)));
}

std::string document(const std::string& title, std::string body) {
  body += text_element("p class=quiet", concat("Made by batteryrul ", version(), "."));
  const std::string head =
      "<meta charset=utf-8><meta name=viewport content=\"width=device-width,initial-scale=1\">"
      "<meta http-equiv=Content-Security-Policy content=\"default-src 'none';style-src "
      "'unsafe-inline'\">" +
      text_element("title", title) + element("style", kStyle);
  return "<!doctype html>\n" +
         element("html lang=en", element("head", head) + element("body", body)) + "\n";
}

}  // namespace batteryrul::html
