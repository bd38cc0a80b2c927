#include "compound_file.h"

#include <vector>

namespace batteryrul::io {
namespace {

/// The numbers from here on mark the end of a chain, or a sector that is in none.
constexpr uint32_t kFirstSectorMark = 0xfffffffa;
constexpr size_t kDirectoryEntryBytes = 128;

/// Sectors of one size, and the table that says which follows which.
struct Sectors {
  Bytes all;
  size_t bytes;
  Bytes table;

  /// The last sector of a file need not be whole.
  std::string_view at(uint32_t sector) const {
    return all.from(sector * bytes).text().substr(0, bytes);
  }

  std::string chain_from(uint32_t sector) const {
    std::string joined;
    for (; sector < kFirstSectorMark; sector = table.get<uint32_t>(size_t{4} * sector)) {
      const std::string_view piece = at(sector);
      if (piece.empty() || joined.size() > all.size())
        all.fail("is truncated or corrupt: a chain of its sectors has no end");
      joined += piece;
    }
    return joined;
  }
};

std::string allocation_table(const Bytes& file, const Sectors& sectors) {
  constexpr size_t kListedInHeader = 109;
  std::string table;
  Bytes list = file.part(76, 4 * kListedInHeader);
  auto next_list = file.get<uint32_t>(68);
  for (size_t i = 0, left = file.get<uint32_t>(44); left > 0; --left, i += 4) {
    if (i == list.size()) {
      const Bytes sector = sectors.all.part(next_list * sectors.bytes, sectors.bytes);
      list = sector.part(0, sectors.bytes - 4);
      next_list = sector.get<uint32_t>(list.size());
      i = 0;
    }
    table += sectors.all.part(list.get<uint32_t>(i) * sectors.bytes, sectors.bytes).text();
    if (table.size() > file.size()) file.fail("is corrupt: its table of sectors is too long");
  }
  return table;
}

bool is_named(const Bytes& entry, std::string_view name) {
  if (entry.get<uint16_t>(64) != 2 * (name.size() + 1)) return false;
  for (size_t i = 0; i < name.size(); ++i) {
    if ((entry.get<uint16_t>(2 * i) | ' ') != (name[i] | ' ')) return false;
  }
  return true;
}

}  // namespace

std::optional<std::string> stream_of(const Bytes& file, std::string_view name) {
  constexpr size_t kSmallSectorBytes = 64;
  constexpr uint8_t kStream = 2;
  const auto shift = file.get<uint16_t>(30);
  if (shift != 9 && shift != 12) file.fail("is corrupt: its sectors have no known size");
  Sectors sectors{file.from(size_t{1} << shift), size_t{1} << shift, file};
  const std::string table = allocation_table(file, sectors);
  sectors.table = file.other(table);
  const std::string directory = sectors.chain_from(file.get<uint32_t>(48));
  const Bytes entries = file.other(directory);
  for (size_t at = 0; at + kDirectoryEntryBytes <= entries.size(); at += kDirectoryEntryBytes) {
    const Bytes entry = entries.from(at);
    if (entry.get<uint8_t>(66) != kStream || !is_named(entry, name)) continue;
    const size_t size = entry.get<uint32_t>(120);
    std::string stream;
    if (size >= file.get<uint32_t>(56)) {
      stream = sectors.chain_from(entry.get<uint32_t>(116));
    } else {
      // Small streams lie in small sectors, within the stream of the first entry.
      const std::string small = sectors.chain_from(entries.get<uint32_t>(116));
      const std::string small_table = sectors.chain_from(file.get<uint32_t>(60));
      stream = Sectors{file.other(small), kSmallSectorBytes, file.other(small_table)}.chain_from(
          entry.get<uint32_t>(116));
    }
    return std::string(file.other(stream).part(0, size).text());
  }
  return std::nullopt;
}

}  // namespace batteryrul::io
