#pragma once

#include <memory>

#include "columns.h"

namespace batteryrul::io {

/// The tables in a JSON text, or in JSON Lines: named arrays as beep writes them, a list of
/// records, pandas's other orientations, or a bare list. NoData if it is no JSON, or holds none.
class JsonTables {
 public:
  JsonTables(std::string text, const std::string& path);
  ~JsonTables();

  const std::vector<ArrayTable>& tables() const { return tables_; }

 private:
  struct Document;
  std::unique_ptr<Document> document_;
  std::vector<ArrayTable> tables_;
};

}  // namespace batteryrul::io
