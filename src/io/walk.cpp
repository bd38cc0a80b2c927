#include "batteryrul/io/walk.h"

#include <algorithm>
#include <deque>

#include "archive_reader.h"
#include "arrays/json_tables.h"
#include "arrays/npy.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "binary/isolated.h"
#include "binary/mat_file.h"
#include "binary/named_file.h"
#include "binary/xls.h"
#include "decoded.h"
#include "delimiter.h"
#include "file_kind.h"
#include "gamry.h"
#include "inflate.h"
#include "read_ahead.h"
#include "text_table.h"
#include "workbook.h"

namespace batteryrul::io {
namespace {

std::string delimiter_name(char delimiter) {
  switch (delimiter) {
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case '|':
      return "bars";
    case ' ':
      return "spaces";
    default:
      return "tabs";
  }
}

bool is_named_as_workbook(const std::string& path) {
  return lower_case(path).ends_with(".xlsx");
}

bool lies_in_hidden(const std::filesystem::path& member) {
  return std::any_of(member.begin(), member.end(), [](const std::filesystem::path& part) {
    return is_hidden_name(part.native());
  });
}

struct ZipListing {
  ZipListing(const Stored& stored, const std::string& path, Allowance& allowance)
      : is_ndax(lower_case(path).ends_with(".ndax")), is_npz(lower_case(path).ends_with(".npz")) {
    for (ArchiveReader zip(stored, path, allowance); const auto member = zip.next(); ++members) {
      is_workbook |= lower_case(*member) == Workbook::kMainPart;
      is_ndax |= *member == kNdaxMainPart;
    }
  }

  size_t members = 0;
  bool is_workbook = false;
  bool is_ndax;
  bool is_npz;
};

class Walker {
 public:
  Walker(const std::string& name, uint64_t bytes, const TextOptions& options, Visitor& visitor)
      : options_(options), visitor_(visitor), allowance_(name, bytes) {}

  /// Runs `action`, and tells the visitor what came of it. What the visitor throws goes straight
  /// out.
  void attempt(const Place& place, const std::function<void()>& action) {
    try {
      action();
    } catch (const NoData& cause) {
      visitor_.passed_over(place, cause.what());
    } catch (const InputError& error) {
      if (stopping_) throw;
      stopping_ = true;
      visitor_.damaged(place, error.what());
      stopping_ = false;
    }
  }

  /// `stored` has the same bytes as `source`, if they are at hand in that form.
  void visit(const std::string& path, Source& source, const Stored* stored, int depth) {
    constexpr size_t kHeadBytes = 512;
    const FileKind kind = kind_of_file(path, source.peek(kHeadBytes));
    if (kind != FileKind::kText && kind < FileKind::kMat && depth == kMaxArchiveDepth) {
      throw InputError(path, ": is past the limit of ", kMaxArchiveDepth, " nested archives");
    }
    switch (kind) {
      case FileKind::kText:
        return visit_text(path, source);
      case FileKind::kMat:
        return visitor_.variables({path}, read_mat_file(source, path, allowance_));
      case FileKind::kGzip: {
        Inflated unpacked(source, path, allowance_);
        return visit_unpacked(path, unpacked, depth);
      }
      case FileKind::kCompressed: {
        ArchiveReader single(source, ArchiveReader::Stream::kCompressed, path, allowance_);
        if (!single.next()) throw InputError(path, ": is empty");
        return visit_unpacked(path, single.member(), depth);
      }
      case FileKind::kTar: {
        ArchiveReader tar(source, ArchiveReader::Stream::kTar, path, allowance_);
        return visit_members(path, tar, depth);
      }
      case FileKind::kNda:
        return visitor_.table({path}, {.description = "Neware .nda"}, [&](RowSink& sink) {
          read_neware_nda({source.read_all(path), path}, sink);
        });
      case FileKind::kMpr:
        return visitor_.table({path}, {.description = "BioLogic .mpr"}, [&](RowSink& sink) {
          read_biologic_mpr({source.read_all(path), path}, sink);
        });
      case FileKind::kNpy: {
        const std::string bytes = source.read_all(path);
        return visit_arrays(path, {{"", npy_columns({bytes, path}, path, "")}}, "NumPy array");
      }
      case FileKind::kXls:
        return visit_xls(path, XlsWorkbook({source.read_all(path), path}));
      default:
        if (stored) return visit_stored(path, kind, *stored, depth);
        return visit_stored(path, kind, {.bytes = source.read_all(path)}, depth);
    }
  }

 private:
  /// The formats that are not read from front to back.
  void visit_stored(const std::string& path, FileKind kind, const Stored& stored, int depth) {
    if (kind == FileKind::kZip) return visit_zip(path, stored, depth);
    if (kind == FileKind::kRes) return visit_isolated(path, stored, read_arbin_res, "Arbin .res");
    if (kind == FileKind::kMatHdf5) return visit_isolated(path, stored, read_mat_hdf5, "");
    visitor_.table({path}, {.description = "Parquet"},
                   [&](RowSink& sink) { read_parquet(stored, path, allowance_, sink); });
  }

  void visit_arrays(const std::string& path, const std::vector<ArrayTable>& tables,
                    const char* description) {
    for (const ArrayTable& table : tables) {
      const Place place{path, tables.size() > 1 ? table.name : ""};
      attempt(place, [&] {
        visitor_.table(place, {description}, [&](RowSink& sink) { table.read(path, sink); });
      });
    }
  }

  /// Its vectors are the columns of a table, and each other array is a table.
  void visit_npz(const std::string& path, const Stored& stored) {
    std::deque<std::string> files;
    size_t held_bytes = 0;
    std::vector<ArrayTable> tables;
    std::vector<ArrayColumn> vectors;
    for (ArchiveReader zip(stored, path, allowance_); const auto member = zip.next();) {
      if (files.size() == kMaxColumns)
        throw InputError(path, ": is past the limit of ", kMaxColumns, " arrays");
      held_bytes +=
          files.emplace_back(zip.member().read_all(path, kMaxHeldBytes - held_bytes)).size();
      const std::string name = bare_name(*member);
      attempt({path, name}, [&] {
        std::vector<ArrayColumn> columns = npy_columns({files.back(), path}, path, name);
        if (columns.size() != 1 || !columns[0].name.empty())
          return void(tables.push_back({name, std::move(columns)}));
        // savez calls them so if it is given no names.
        vectors.emplace_back(std::move(columns[0])).name = name.starts_with("arr_") ? "" : name;
      });
    }
    std::ranges::move(tables_of("", std::move(vectors)), std::back_inserter(tables));
    visit_arrays(path, tables, "NumPy arrays");
  }

  void visit_xls(const std::string& path, const XlsWorkbook& workbook) {
    for (const XlsWorkbook::Sheet& sheet : workbook.sheets()) {
      const Place place{path, sheet.name};
      attempt(place, [&] {
        visitor_.table(place, {".xls workbook"},
                       [&](RowSink& sink) { workbook.read(sheet, sink); });
      });
    }
  }

  void visit_isolated(const std::string& path, const Stored& stored, UntrustedReader read,
                      const char* description) {
    const NamedFile file(stored);
    IsolatedReader reader(read, file.path(), path, allowance_, lock_);
    while (const auto finding = reader.next()) {
      const Place place{path, finding->name};
      attempt(place, [&] {
        if (!finding->variables.empty()) return visitor_.variables(place, finding->variables);
        visitor_.table(place, {description}, [&](RowSink& sink) { reader.read_rows(sink); });
      });
    }
  }

  /// A checksum comes last. Corrupt data often looks like a bad table first, so read on to learn
  /// the true cause.
  void visit_unpacked(const std::string& path, Source& unpacked, int depth) {
    constexpr uint64_t kReadOnBytes = 8 * kMiB;
    try {
      visit(path, unpacked, nullptr, depth + 1);
    } catch (const InputError&) {
      if (!stopping_ && !unpacked.has_failed()) unpacked.skip(kReadOnBytes);
      throw;
    }
    if (!unpacked.has_failed()) unpacked.skip(UINT64_MAX);
  }

  void visit_members(const std::string& path, ArchiveReader& archive, int depth) {
    bool is_empty = true;
    for (size_t index = 0; const auto member = archive.next(); ++index) {
      if (lies_in_hidden(*member)) continue;
      is_empty = false;
      if (depth == 0 && (index < options_.first_member || index >= options_.end_member)) continue;
      const std::string inner = path + "/" + *member;
      attempt({inner}, [&] { visit_unpacked(inner, archive.member(), depth); });
    }
    if (is_empty) throw NoData("is an archive without files");
  }

  void visit_zip(const std::string& path, const Stored& stored, int depth) {
    const ZipListing listing(stored, path, allowance_);
    if (listing.is_ndax) {
      return visitor_.table({path}, {.description = "Neware .ndax"}, [&](RowSink& sink) {
        read_neware_ndax(stored, path, allowance_, sink);
      });
    }
    if (listing.is_npz) return visit_npz(path, stored);
    if (!listing.is_workbook) {
      if (is_named_as_workbook(path)) {
        throw InputError(path, ": is a corrupt workbook: it lacks ", Workbook::kMainPart);
      }
      ArchiveReader zip(stored, path, allowance_);
      return visit_members(path, zip, depth);
    }
    Workbook workbook(stored, path, allowance_);
    for (const Workbook::Sheet& sheet : workbook.sheets()) {
      const Place place{path, sheet.name};
      attempt(place, [&] {
        visit_rows(place, {.description = "workbook"}, options_.reads_ahead,
                   [&](RowSink& sink) { workbook.read(sheet, place.shown(), sink); });
      });
    }
  }

  void visit_rows(const Place& place, const TableFormat& format, bool ahead,
                  const Visitor::ReadRows& read) {
    visitor_.table(place, format,
                   [&](RowSink& sink) { ahead ? read_ahead(read, sink) : read(sink); });
  }

  void visit_text(const std::string& path, Source& source) {
    Decoded text(source, path, options_.encoding);
    std::string_view sample = text.peek(2 * kReadBlockBytes);
    check_text(path, sample);
    if (is_json(path, sample)) {
      source.check_size(path, kMaxJsonBytes);
      return visit_arrays(path, JsonTables(text.read_all(path, kMaxJsonBytes), path).tables(),
                          "JSON");
    }
    if (GamryRows::is_start(sample)) {
      return visitor_.table({path}, {"Gamry .DTA", '\t'}, [&](RowSink& sink) {
        GamryRows rows(sink);
        TextTable(text, path, '\t').read(rows);
      });
    }
    const bool is_large = sample.size() == 2 * kReadBlockBytes;
    if (is_large) sample = sample.substr(0, sample.find_last_of("\r\n"));
    const char delimiter = options_.delimiter != 0 ? options_.delimiter : detect_delimiter(sample);
    const TableFormat format{.description = text.encoding() + ", " + delimiter_name(delimiter),
                             .delimiter = delimiter,
                             .guessed_encoding = text.is_guessed() ? text.encoding() : ""};
    visit_rows({path}, format, options_.reads_ahead && is_large,
               [&](RowSink& sink) { TextTable(text, path, delimiter).read(sink); });
  }

  const TextOptions& options_;
  Visitor& visitor_;
  Allowance allowance_;
  ReadingLock lock_ = start_reading();
  /// The visitor has thrown.
  bool stopping_ = false;
};

}  // namespace

void walk_file(const std::filesystem::path& file, const TextOptions& options, Visitor& visitor) {
  std::error_code no_size;
  const uint64_t size = std::filesystem::file_size(file, no_size);
  Walker walker(file, no_size ? kMaxHeldBytes : size, options, visitor);
  walker.attempt({file}, [&] {
    FileSource source(file);
    const Stored stored{.file = file};
    // A pipe has no size, and can be read only once.
    walker.visit(file, source, no_size ? nullptr : &stored, 0);
  });
}

size_t count_members(const std::filesystem::path& file) try {
  std::error_code no_size;
  const uint64_t size = std::filesystem::file_size(file, no_size);
  if (no_size || FileSource(file).peek(4) != "PK\3\4" || is_named_as_workbook(file)) return 0;
  Allowance allowance(file, size);
  const ZipListing listing({.file = file}, file, allowance);
  return listing.is_workbook || listing.is_ndax || listing.is_npz ? 0 : listing.members;
} catch (const InputError&) {
  return 0;
}

void walk_bytes(const std::string& name, std::string_view bytes, const TextOptions& options,
                Visitor& visitor) {
  Walker walker(name, bytes.size(), options, visitor);
  MemorySource source(bytes);
  const Stored stored{.bytes = bytes};
  walker.attempt({name}, [&] { walker.visit(name, source, &stored, 0); });
}

}  // namespace batteryrul::io
