#include <algorithm>
#include <vector>

#include "batteryrul/io/names.h"
#include "neware_records.h"
#include "readers.h"

namespace batteryrul::io {
namespace {

constexpr uint8_t kSampleMark = 0x55;

std::optional<WholeNumberRecord> record_of_nda_version(int version) {
  const std::string number = std::to_string(version);
  if (is_one_of(number, "5 6 7 8"))
    return WholeNumberRecord{59, 1, 5, 9, 1, 11, 4, 31, false, false, std::nullopt};
  const bool has_calendar = is_one_of(number, "26 28 29");
  if (has_calendar || is_one_of(number, "14 16 17 20 22 23 24"))
    return WholeNumberRecord{86, 2, 6, 10, 2, 14, 8, 38, true, has_calendar, 78};
  return std::nullopt;
}

/// The records of a resumed test may come twice, or out of order.
void sort_by_index(std::vector<Bytes>& records, size_t index_at) {
  const auto index = [&](const Bytes& record) { return record.get<uint32_t>(index_at); };
  std::erase_if(records, [&](const Bytes& record) { return index(record) == 0; });
  std::ranges::stable_sort(records, {}, index);
  const auto same = [&](const Bytes& a, const Bytes& b) { return index(a) == index(b); };
  records.erase(std::unique(records.begin(), records.end(), same), records.end());
}

void add_temperatures(const Bytes& block, const WholeNumberRecord& layout,
                      NewareTemperatures& temperatures) {
  constexpr uint8_t kAuxiliaryMark = 0x65;
  constexpr size_t kTenthsAt = 34;
  for (size_t at = 0; at + layout.bytes <= block.size(); at += layout.bytes) {
    if (block.get<uint8_t>(at) != kAuxiliaryMark) continue;
    temperatures.add(block.get<uint32_t>(at + layout.index), block.get<uint8_t>(at + 1),
                     block.number<int16_t>(at + kTenthsAt) / 10);
  }
}

void read_whole_numbers(const Bytes& file, const WholeNumberRecord& layout, RowSink& sink) {
  constexpr size_t kSamplesPointer = 64;
  const auto begin = file.get<uint32_t>(kSamplesPointer);
  const auto length = file.get<uint32_t>(kSamplesPointer + 4);
  const Bytes block = length > 0 ? file.part(begin, length) : file.from(begin);
  // A file that states no length may have a few bytes after its last record.
  if (begin == 0 || length % layout.bytes != 0)
    file.fail("is truncated or corrupt: its samples do not fill whole records");
  std::vector<Bytes> records;
  for (size_t at = 0; at + layout.bytes <= block.size(); at += layout.bytes) {
    const auto mark = block.get<uint8_t>(at);
    if (mark == kSampleMark || (mark == 0 && !layout.range))
      records.push_back(block.part(at, layout.bytes));
  }
  sort_by_index(records, layout.index);
  const auto file_range = file.get<int32_t>(uint64_t{file.get<uint32_t>(16)} + 26);
  NewareTemperatures temperatures;
  if (layout.range) {
    // They lie among the samples, or in a block of their own.
    add_temperatures(block, layout, temperatures);
    const auto aux_begin = file.get<uint32_t>(kSamplesPointer + 8);
    const auto aux_length = file.get<uint32_t>(kSamplesPointer + 12);
    if (!layout.has_calendar_date && uint64_t{aux_begin} + aux_length <= file.size())
      add_temperatures(file.part(aux_begin, aux_length), layout, temperatures);
  }
  NewareTable table(sink, NewareTable::Clock::kOfStep, std::move(temperatures));
  for (const Bytes& record : records) table.add(layout.read(record, file_range));
}

/// A file of BTS 9 is one section, or a header and then a chain of sections.
std::vector<Bytes> blocks_of_bts9(const Bytes& file) {
  constexpr size_t kSamplesPointer = 82;
  constexpr size_t kLastPointer = 242;
  constexpr size_t kHeaderBytes = 1024;
  const auto part_at = [&](uint64_t pointer) {
    return file.part(file.get<uint64_t>(pointer), file.get<uint64_t>(pointer + 8));
  };
  if (file.get<uint64_t>(kSamplesPointer) != 0) return {part_at(kSamplesPointer)};
  std::vector<Bytes> blocks;
  uint64_t bytes = 0;
  for (uint64_t at = kHeaderBytes; file.from(at).text().starts_with("NEWARE");) {
    bytes += blocks.emplace_back(part_at(at + kSamplesPointer)).size();
    const uint64_t next = part_at(at + kLastPointer).text().end() - file.text().begin();
    if (next <= at || bytes > file.size()) break;
    at = next;
  }
  if (bytes != file.get<uint64_t>(kSamplesPointer + 8) || bytes > file.size())
    file.fail("is truncated or corrupt: its sections do not hold all of its samples");
  std::erase_if(blocks, [](const Bytes& block) { return block.size() == 0; });
  return blocks;
}

/// BTS 9 swaps the numbers of a few kinds of step above this.
int bts9_step_type(uint8_t type) {
  constexpr int kLastCommonType = 20;
  return type <= kLastCommonType ? type : 0;
}

NewareSample early_bts9_sample(const Bytes& record) {
  const auto counter = [&](size_t at) { return std::abs(record.number<float>(at)) / 3600; };
  return {.step = record.number<uint8_t>(9),
          .step_type = bts9_step_type(record.get<uint8_t>(10)),
          .time_s = record.number<uint64_t>(28) / 1e6,
          .voltage_v = record.number<float>(36),
          .current_ma = record.number<float>(40),
          .charged_mah = counter(52),
          .discharged_mah = counter(60),
          .discharged_mwh = counter(64),
          .unix_time_s = record.number<uint64_t>(68) / 1e6};
}

NewareSample late_bts9_sample(const Bytes& record) {
  const bool is_longest = record.size() == 60;
  const double counted_mah = record.number<float>(28) / 3600;
  return {.cycle = record.number<uint32_t>(is_longest ? 52 : 36) + 1,
          .step = record.number<uint8_t>(2),
          .step_type = bts9_step_type(record.get<uint8_t>(3)),
          .time_s = record.number<uint32_t>(12) + record.number<uint32_t>(16) / 1e9,
          .voltage_v = record.number<float>(24),
          .current_ma = record.number<float>(20),
          .charged_mah = std::max(counted_mah, 0.0),
          .discharged_mah = std::max(-counted_mah, 0.0),
          .discharged_mwh = std::max(-record.number<float>(32) / 3600, 0.0),
          .unix_time_s = record.number<uint32_t>(is_longest ? 36 : 44),
          .temperature_c = record.size() == 52 ? NAN : record.number<float>(is_longest ? 48 : 52)};
}

/// The file does not state it, but each record starts with the same two bytes.
size_t late_bts9_record_bytes(const Bytes& block) {
  for (const size_t bytes : {52, 56, 60}) {
    const auto starts_record = [&](size_t at) {
      return at >= block.size() || block.get<uint16_t>(at) == block.get<uint16_t>(0);
    };
    if (block.size() % bytes == 0 && starts_record(bytes) && starts_record(2 * bytes)) return bytes;
  }
  block.fail("has BTS 9 records of a length that is not known; export it as text");
}

void read_bts9(const Bytes& file, RowSink& sink) {
  const int version = file.get<uint16_t>(16);
  const bool is_early = version == 2 || version == 3;
  if (!is_early && version != 19 && version != 42)
    file.fail("has BTS 9 records of version ", version, ", which is not known; export it as text");
  std::vector<Bytes> records;
  for (const Bytes& block : blocks_of_bts9(file)) {
    const size_t bytes = is_early ? 88 : late_bts9_record_bytes(block);
    for (size_t at = 0; at < block.size(); at += bytes) {
      if (block.get<uint8_t>(at + (is_early ? 4 : 0)) == kSampleMark)
        records.push_back(block.part(at, bytes));
    }
  }
  sort_by_index(records, is_early ? 16 : 8);
  NewareTable table(sink, is_early ? NewareTable::Clock::kOfStep : NewareTable::Clock::kOfTest);
  for (const Bytes& record : records)
    table.add(is_early ? early_bts9_sample(record) : late_bts9_sample(record));
}

}  // namespace

void read_neware_nda(const Bytes& file, RowSink& sink) {
  const int version = file.get<uint8_t>(14);
  if (version == 129 || version == 130) return read_bts9(file, sink);
  const std::optional<WholeNumberRecord> layout = record_of_nda_version(version);
  if (!layout)
    file.fail("is an .nda file of version ", version, ", which is not known; export it as text");
  read_whole_numbers(file, *layout, sink);
}

}  // namespace batteryrul::io
