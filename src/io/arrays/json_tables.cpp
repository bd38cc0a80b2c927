#include "json_tables.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"

namespace batteryrul::io {
namespace {

// Its objects are sorted maps. Those that keep their order take quadratic time to fill.
using JsonValue = nlohmann::json;

/// Python writes NaN and Infinity, which JSON does not have, and JSON Lines has a value on each
/// line. This gives one list of the values, and checks the limits before any is built.
std::string as_strict_list(std::string_view text, const std::string& path) {
  std::string strict = "[";
  strict.reserve(text.size() + text.size() / 8);
  int depth = 0;
  size_t values = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') {
      size_t end = at + 1;
      while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
      strict += text.substr(at, end + 1 - at);
      at = end;
    } else if (const auto word = text.substr(at).starts_with("NaN")        ? 3
                                 : text.substr(at).starts_with("Infinity") ? 8
                                                                           : 0) {
      if (strict.back() == '-') strict.pop_back();
      strict += "null";
      at += word - 1;
    } else {
      const bool opens = c == '{' || c == '[';
      if (opens && depth == 0 && values > 0) strict += ',';
      depth += opens ? 1 : c == '}' || c == ']' ? -1 : 0;
      values += opens || c == ',' ? 1 : 0;
      if (depth > kMaxJsonDepth)
        throw InputError(path, ": is past the limit of ", kMaxJsonDepth, " levels of nesting");
      if (values > kMaxJsonValues)
        throw InputError(path, ": is past the limit of ", kMaxJsonValues, " values");
      strict += c;
    }
  }
  return strict += ']';
}

/// In JSON Lines that are still being written.
bool drop_unfinished_line(std::string& text) {
  const size_t start = text.rfind("}\n{");
  const size_t line = start == std::string::npos ? text.rfind("}\r\n{") : start;
  if (!text.starts_with('{') || line == std::string::npos || trimmed(text).ends_with('}') ||
      text.find('\n', line + 3) != std::string::npos)
    return false;
  text.resize(line + 1);
  return true;
}

void write_json_value(const JsonValue& value, RowWriter& row) {
  if (value.is_number()) {
    row.number(value.get<double>());
  } else {
    row.text(value.is_string()    ? value.get_ref<const std::string&>()
             : value.is_boolean() ? value.dump()
                                  : "");
  }
}

bool holds_number(const JsonValue& value) {
  return value.is_number() ||
         (value.is_string() && parse_number(value.get_ref<const std::string&>(), '.'));
}

bool is_flat(const JsonValue& value) {
  return value.is_structured() && !value.empty() &&
         std::ranges::all_of(value, &JsonValue::is_primitive);
}

/// The entries of a list, or of an object whose keys number them, as pandas writes one.
std::vector<const JsonValue*> entries_of(const JsonValue& value) {
  std::vector<std::pair<std::string_view, const JsonValue*>> keyed;
  for (auto entry = value.begin(); value.is_structured() && entry != value.end(); ++entry) {
    if (value.is_object() && (entry.key().empty() || !std::ranges::all_of(entry.key(), is_digit)))
      return {};
    keyed.emplace_back(value.is_object() ? std::string_view(entry.key()) : "", &*entry);
  }
  if (value.is_object())
    std::ranges::sort(keyed, natural_less, [](auto& pair) { return pair.first; });
  std::vector<const JsonValue*> entries;
  entries.reserve(keyed.size());
  for (const auto& pair : keyed) entries.push_back(pair.second);
  return entries;
}

using JsonEntries = std::shared_ptr<const std::vector<const JsonValue*>>;

/// `key` picks a value from each entry: a name, a place, or the entry itself.
template <typename Pick>
ArrayColumn column_of(std::string name, const JsonEntries& entries, Pick pick) {
  return {std::move(name), entries->size(), [entries, pick](size_t row, RowWriter& writer) {
            const JsonValue* value = pick(*(*entries)[row]);
            write_json_value(value ? *value : JsonValue(), writer);
          }};
}

class JsonTableFinder {
 public:
  JsonTableFinder(const std::string& path, std::vector<ArrayTable>& tables)
      : path_(path), tables_(tables) {}

  void search(const JsonValue& value, const std::string& name) {
    if (!value.is_structured() || value.empty()) return;
    if (value.contains("units") && value["units"].is_object()) units_ = &value["units"];
    // beep has it beside the curves that it sums up.
    if (value.contains("summary") && finds([&] { search(value["summary"], name); })) return;
    if (value.contains("columns") && value.contains("data") && is_flat(value["columns"]) &&
        finds([&] { add_rows(share(value["data"]), name, value["columns"]); }))
      return;
    const JsonEntries entries = share(value);
    if (!entries->empty() && finds([&] { add_list(entries, name); })) return;
    if (value.is_object() && finds([&] { add_named_arrays(value, name); })) return;
    size_t place = 0;
    for (auto entry = value.begin(); entry != value.end(); ++entry)
      search(*entry,
             name_of(*entry, name, value.is_object() ? entry.key() : std::to_string(++place)));
  }

 private:
  static JsonEntries share(const JsonValue& value) {
    return std::make_shared<const std::vector<const JsonValue*>>(entries_of(value));
  }

  static std::string name_of(const JsonValue& value, const std::string& outer,
                             const std::string& key) {
    for (const char* label : {"name", "cell", "cell_id", "id", "barcode"}) {
      if (value.contains(label) && value[label].is_string()) return value[label];
    }
    return outer.empty() || is_one_of(outer, "cells data batteries") ? key
                                                                     : concat(outer, ".", key);
  }

  template <typename Action>
  bool finds(Action action) {
    const size_t before = tables_.size();
    action();
    if (tables_.size() > kMaxSheets)
      throw InputError(path_, ": is past the limit of ", kMaxSheets, " tables");
    return tables_.size() > before;
  }

  void add(std::vector<ArrayTable> tables) {
    for (ArrayTable& table : tables) {
      for (ArrayColumn& column : table.columns) {
        if (units_ && units_->contains(column.name) && (*units_)[column.name].is_string())
          column.name += concat(" (", (*units_)[column.name].get<std::string>(), ")");
      }
    }
    std::ranges::move(tables, std::back_inserter(tables_));
  }

  void add_named_arrays(const JsonValue& object, const std::string& name) {
    std::vector<ArrayColumn> columns;
    bool has_numbers = false;
    for (const auto& [key, value] : object.items()) {
      if (!is_flat(value)) continue;
      has_numbers |= value.size() > 1 && std::ranges::any_of(value, holds_number);
      columns.push_back(column_of(key, share(value), [](const JsonValue& own) { return &own; }));
    }
    // A few settings may stand beside the cells.
    const auto is_larger = [&](const JsonValue& value) {
      return value.is_structured() && !value.empty() && !is_flat(value);
    };
    const bool is_short =
        std::ranges::all_of(columns, [](auto& column) { return column.size < 5; });
    if (has_numbers && !(is_short && std::ranges::any_of(object, is_larger)))
      add(tables_of(name, std::move(columns)));
  }

  void add_rows(const JsonEntries& rows, const std::string& name, const JsonValue& headers) {
    if (rows->empty() ||
        !std::ranges::all_of(*rows, [](auto* row) { return row->is_array() && is_flat(*row); }))
      return;
    ArrayTable& table = tables_.emplace_back(ArrayTable{name});
    for (size_t i = 0; i < std::min(rows->front()->size(), kMaxColumns + 1); ++i) {
      const bool is_named = headers.is_array() && i < headers.size() && headers[i].is_string();
      table.columns.push_back(
          column_of(is_named ? headers[i].get<std::string>() : "", rows,
                    [i](const JsonValue& row) { return i < row.size() ? &row[i] : nullptr; }));
    }
  }

  void add_list(const JsonEntries& entries, const std::string& name) {
    if (std::ranges::all_of(*entries, [](auto* entry) { return entry->is_primitive(); })) {
      if (name.empty())
        add(tables_of(name, {column_of("", entries, [](const JsonValue& own) { return &own; })}));
      return;
    }
    if (!entries->front()->is_object()) return add_rows(entries, name, {});
    std::set<std::string> keys;
    bool are_cycles = false;
    bool are_flat = true;
    for (const JsonValue* record : *entries) {
      if (!record->is_object()) return;
      for (const auto& [key, value] : record->items()) {
        are_flat &= value.is_primitive();
        are_cycles |=
            holds_number(value) && is_one_of(snake_case(key), "cycle cycle_index cycle_number");
        if (value.is_primitive() && keys.size() <= kMaxColumns) keys.insert(key);
      }
    }
    // Other records with arrays in them are cells.
    if (!are_flat && !are_cycles) return;
    std::vector<ArrayColumn> columns;
    columns.reserve(keys.size());
    for (const std::string& key : keys) {
      columns.push_back(column_of(key, entries, [key](const JsonValue& record) {
        const auto found = record.find(key);
        return found == record.end() ? nullptr : &*found;
      }));
    }
    add(tables_of(name, std::move(columns)));
  }

  const std::string& path_;
  std::vector<ArrayTable>& tables_;
  /// From the names of columns to their units, where the file has such an object.
  const JsonValue* units_ = nullptr;
};

}  // namespace

struct JsonTables::Document {
  JsonValue values;
};

JsonTables::JsonTables(std::string text, const std::string& path) : document_(new Document) {
  const bool is_cut = drop_unfinished_line(text);
  text = as_strict_list(text, path);
  try {
    document_->values = JsonValue::parse(text);
  } catch (const JsonValue::parse_error& error) {
    const auto read = std::string_view(text).substr(0, error.byte);
    throw NoData("is not valid JSON, or is cut short: see its line ",
                 std::ranges::count(read, '\n') + 1);
  } catch (const JsonValue::exception&) {
    throw NoData("is not valid JSON: it holds a number that is too large");
  }
  const JsonValue& all = document_->values;
  JsonTableFinder(path, tables_).search(all.size() == 1 ? all.front() : all, "");
  if (tables_.empty()) throw NoData("is JSON without a table of numbers");
  tables_.back().ends_unfinished = is_cut;
  if (tables_.size() == 1) tables_.front().name.clear();
}

JsonTables::~JsonTables() = default;

}  // namespace batteryrul::io
