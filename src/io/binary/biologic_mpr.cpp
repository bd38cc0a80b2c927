// BioLogic does not publish the format. Its facts are those that the yadg and galvani projects have
// checked against EC-Lab's exports.
#include <algorithm>
#include <vector>

#include "batteryrul/io/names.h"
#include "batteryrul/io/row_writer.h"
#include "readers.h"

namespace batteryrul::io {
namespace {

enum class MprType { kFlags, kByte, kShort, kLong, kFloat, kDouble, kUnknown };

struct MprColumn {
  int id;
  MprType type;
  /// As EC-Lab's export has it.
  const char* header;
  size_t at = 0;
};

constexpr MprColumn kMprColumns[] = {
    {1, MprType::kFlags, "mode"},
    {4, MprType::kDouble, "time/s"},
    {5, MprType::kFloat, "control/V/mA"},
    {6, MprType::kFloat, "Ewe/V"},
    {7, MprType::kDouble, "dq/mA.h"},
    {8, MprType::kFloat, "I/mA"},
    {11, MprType::kDouble, "<I>/mA"},
    {13, MprType::kDouble, "(Q-Qo)/mA.h"},
    {20, MprType::kFloat, "control/mA"},
    {23, MprType::kDouble, "dq/mA.h"},
    {24, MprType::kDouble, "cycle number"},
    {27, MprType::kFloat, "Ewe-Ece/V"},
    {76, MprType::kFloat, "<I>/mA"},
    {77, MprType::kFloat, "<Ewe>/V"},
    {124, MprType::kDouble, "Energy discharge/W.h"},
    {131, MprType::kShort, "Ns"},
    {174, MprType::kFloat, "<Ewe>/V"},
    {462, MprType::kFloat, "Temperature/C"},
    {467, MprType::kDouble, "Q charge/discharge/mA.h"},
    {498, MprType::kDouble, "Q charge/mA.h"},
    {499, MprType::kDouble, "Q discharge/mA.h"},
};

/// The columns that are known but of no use here, which must still be stepped over.
constexpr std::pair<MprType, std::string_view> kOtherMprColumns[] = {
    {MprType::kFlags, "2 3 21 31 65"},
    {MprType::kByte, "509"},
    {MprType::kShort, "39"},
    {MprType::kLong, "212 213 468 469"},
    {MprType::kDouble, "74 110 112 115 116 123 125 126 182 211 438 500 501 502 880 883 884"},
    {MprType::kFloat,
     "9 16 17 19 26 32 33 34 35 36 37 38 69 70 75 78 96 98 99 100 101 163 168 169 172 173 178 179 "
     "217 218 220 221 223 224 230 231 232 233 234 235 236 237 238 239 240 241 242 271 272 301 302 "
     "331 332 361 362 391 392 422 423 424 425 426 430 431 432 433 434 435 441 471 473 474 475 476 "
     "477 478 479 480 481 486 487 488 489 490 491 492 493 494 495 496 497 504 505"},
};

MprColumn mpr_column(int id) {
  const auto* used = std::ranges::find(kMprColumns, id, &MprColumn::id);
  if (used != std::end(kMprColumns)) return *used;
  for (const auto& [type, ids] : kOtherMprColumns) {
    if (is_one_of(std::to_string(id), ids)) return {id, type, nullptr};
  }
  return {id, MprType::kUnknown, nullptr};
}

/// Gives each column its place in a record. Those that are not known share what the others leave:
/// any way will do if they stand together, and else they must all be floats or all doubles.
void place_columns(std::vector<MprColumn>& columns, size_t record_bytes, const Bytes& file) {
  constexpr size_t kBytesOfType[] = {1, 1, 2, 4, 4, 8, 0};
  const auto lay_out = [&](size_t first_unknown_bytes, size_t unknown_bytes) {
    size_t end = 0;
    std::optional<size_t> flags_at;
    for (MprColumn& column : columns) {
      // All flags share one byte.
      const bool is_flag = column.type == MprType::kFlags;
      column.at = is_flag ? flags_at.value_or(end) : end;
      if (!is_flag || !std::exchange(flags_at, column.at))
        end += kBytesOfType[static_cast<size_t>(column.type)];
      if (column.type == MprType::kUnknown)
        end += std::exchange(first_unknown_bytes, unknown_bytes);
    }
    return end;
  };
  const size_t known_bytes = lay_out(0, 0);
  const auto is_unknown = [](const MprColumn& column) { return column.type == MprType::kUnknown; };
  const auto first = std::ranges::find_if(columns, is_unknown);
  if (known_bytes > record_bytes || (first == columns.end() && known_bytes < record_bytes))
    file.fail("is corrupt: its columns and its count of samples do not fit its length");
  const auto after =
      std::find_if(first, columns.end(), [](const MprColumn& column) { return column.header; });
  if (std::none_of(after, columns.end(), is_unknown)) {
    lay_out(record_bytes - known_bytes, 0);
  } else if (lay_out(4, 4) != record_bytes && lay_out(8, 8) != record_bytes) {
    file.fail("has a column of type ", first->id,
              ", whose size is not known; export it as text (.mpt)");
  }
}

struct MprModule {
  Bytes body;
  uint32_t version;
  bool has_long_header;
};

MprModule data_module_of(const Bytes& file) {
  constexpr size_t kFirstModuleAt = 0x34;
  constexpr size_t kLengthAt = 41;
  for (Bytes rest = file.from(kFirstModuleAt); rest.size() > 0;) {
    if (!rest.text().starts_with("MODULE")) file.fail("is corrupt: a module has no heading");
    // From EC-Lab 11.50 on, a mark stands before the length, and a second version after the first.
    const bool is_long = rest.get<uint32_t>(kLengthAt) == UINT32_MAX;
    const size_t length_at = kLengthAt + (is_long ? 4 : 0);
    const size_t body_at = length_at + (is_long ? 20 : 16);
    const Bytes body = rest.part(body_at, rest.get<uint32_t>(length_at));
    if (rest.text().substr(6).starts_with("VMP data"))
      return {body, rest.get<uint32_t>(length_at + 4), is_long};
    rest = rest.from(body_at + body.size());
  }
  file.fail("is truncated, or holds only settings: it has no module of data");
}

void write_mpr_value(const Bytes& record, const MprColumn& column, RowWriter& row) {
  constexpr int kModeBits = 3;
  if (column.type == MprType::kFloat) {
    row.number(record.get<float>(column.at));
  } else {
    row.number(column.type == MprType::kDouble  ? record.get<double>(column.at)
               : column.type == MprType::kShort ? record.number<uint16_t>(column.at)
                                                : record.get<uint8_t>(column.at) & kModeBits);
  }
}

}  // namespace

void read_biologic_mpr(const Bytes& file, RowSink& sink) {
  const auto [body, version, is_long] = data_module_of(file);
  if (version != 0 && version != 2 && version != 3)
    file.fail("has data of version ", version, ", which is not known; export it as text (.mpt)");
  const bool is_newest = version == 0 && (is_long || body.get<uint8_t>(5) == 0);
  const size_t first_record_at = is_newest ? 1007 : version == 0 ? 100 : 403 + version;

  std::vector<MprColumn> all;
  for (size_t i = 0; i < body.get<uint8_t>(4); ++i)
    all.push_back(mpr_column(version == 0 && !is_newest
                                 ? body.get<uint8_t>(5 + i)
                                 : body.get<uint16_t>((is_newest ? 6 : 5) + 2 * i)));
  const Bytes records = body.from(first_record_at);
  const auto count = body.get<uint32_t>(0);
  if (count == 0 && records.size() == 0) throw NoData("is a BioLogic file without a sample");
  if (count == 0 || records.size() == 0 || records.size() % count != 0)
    file.fail("is corrupt: its count of samples does not fit its length");
  const size_t record_bytes = records.size() / count;
  place_columns(all, record_bytes, file);
  std::vector<MprColumn> columns;
  for (const MprColumn& column : all) {
    const auto is_alike = [&](const MprColumn& other) {
      return snake_case(other.header) == snake_case(column.header);
    };
    if (column.header && std::ranges::none_of(columns, is_alike)) columns.push_back(column);
  }

  RowWriter rows(sink);
  for (const MprColumn& column : columns) rows.text(column.header);
  rows.end_row();
  for (size_t at = 0; at < records.size(); at += record_bytes) {
    for (const MprColumn& column : columns) write_mpr_value(records.from(at), column, rows);
    rows.end_row();
  }
}

}  // namespace batteryrul::io
