#pragma once

#include <string>
#include <string_view>

#include "batteryrul/tables/table.h"

namespace batteryrul::html {

/// Safe between tags and within a quoted attribute.
std::string escaped(std::string_view text);

/// `tag` may hold attributes. The content is markup already.
std::string element(std::string_view tag, const std::string& content);
std::string text_element(std::string_view tag, std::string_view text);

/// Nothing for no items.
std::string list_of(const std::vector<std::string>& items, std::string_view tag = "ul");

/// A row whose "role" is "model" stands out.
std::string table_of(const tables::Table& table);

/// A whole page, which needs no script, no network and no other file.
std::string document(const std::string& title, std::string body);
/// How every such page begins.
inline constexpr const char* kDocumentStart = "<!doctype html>\n<html lang=en><head>";

}  // namespace batteryrul::html
