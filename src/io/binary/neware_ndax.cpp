#include <map>
#include <vector>

#include "archive_reader.h"
#include "ndc_records.h"
#include "neware_aux.h"
#include "readers.h"

namespace batteryrul::io {
namespace {

constexpr std::string_view kTimesPart = "data_runInfo.ndc";
constexpr std::string_view kStepsPart = "data_step.ndc";

void read_ndc_2(const Bytes& part, NewareTable& table) {
  constexpr WholeNumberRecord kLayout{94, 8, 12, 16, 1, 23, 8, 43, true, true, 82};
  for_each_early_ndc_record(part, [&](const Bytes& record) { table.add(kLayout.read(record, 0)); });
}

void read_ndc_5(const Bytes& part, NewareTable& table) {
  constexpr WholeNumberRecord kLayout{87, 1, 5, 9, 1, 16, 8, 36, true, true, 75};
  NdcRecords records(part, kLayout.bytes);
  while (const std::optional<Bytes> record = records.next()) table.add(kLayout.read(*record, 0));
}

/// From version 11 on, the main part has only voltages and currents. A second has the time and the
/// counters of some of those samples, and a third has the steps.
struct SplitLayout {
  size_t time_bytes;
  size_t step_bytes;
  /// In V, A, Ah and Wh; else in 0.1 mV, mA, mA·s and mW·s.
  bool in_whole_units;
};

class SplitReader {
 public:
  SplitReader(SplitLayout layout, const Bytes& times, const Bytes& steps)
      : layout_(layout), times_(times, layout.time_bytes), steps_(steps, layout.step_bytes) {}

  void read(const Bytes& main, NewareTable& table) {
    constexpr size_t kIndexAt = 41;
    NdcRecords samples(main, 8);
    std::optional<Bytes> timed = times_.next();
    while (const std::optional<Bytes> record = samples.next()) {
      now_.voltage_v = record->number<float>(0) / (layout_.in_whole_units ? 1 : 1e4);
      now_.current_ma = record->number<float>(4) * (layout_.in_whole_units ? 1e3 : 1);
      while (timed && timed->get<uint32_t>(kIndexAt) < samples.index()) timed = times_.next();
      if (timed && timed->get<uint32_t>(kIndexAt) == samples.index()) {
        take_time(*timed);
      } else {
        carry_on();
      }
      now_.index = samples.index();
      table.add(now_);
    }
  }

 private:
  void take_time(const Bytes& record) {
    const auto counter = [&](size_t at) {
      return std::abs(record.number<float>(at)) * (layout_.in_whole_units ? 1e3 : 1.0 / 3600);
    };
    now_.time_s = record.number<uint32_t>(0) / 1000;
    now_.charged_mah = counter(5);
    now_.discharged_mah = counter(9);
    now_.discharged_mwh = counter(17);
    interval_s_ = record.number<int32_t>(29) / 1000;
    now_.unix_time_s = record.number<uint32_t>(33);
    if (std::exchange(step_mark_, record.get<uint32_t>(37)) == record.get<uint32_t>(37)) return;
    ++now_.step;
    // A step that is still running may not be listed yet.
    const std::optional<Bytes> step = steps_.next();
    if (step) now_.cycle = step->number<uint32_t>(0) + 1;
    now_.step_type = step ? step->get<uint8_t>(24) : 0;
  }

  /// A sample without a time of its own follows at the last interval.
  void carry_on() {
    const double mah = now_.current_ma * interval_s_ / 3600;
    now_.time_s += interval_s_;
    now_.unix_time_s += interval_s_;
    (mah > 0 ? now_.charged_mah : now_.discharged_mah) += std::abs(mah);
    if (mah < 0) now_.discharged_mwh -= mah * now_.voltage_v;
  }

  SplitLayout layout_;
  NdcRecords times_;
  NdcRecords steps_;
  NewareSample now_;
  double interval_s_ = 0;
  std::optional<uint32_t> step_mark_;
};

}  // namespace

void read_neware_ndax(const Stored& zip, const std::string& name, Allowance& allowance,
                      RowSink& sink) {
  static const std::map<int, SplitLayout> kSplitLayouts = {
      {11, {47, 37, false}}, {14, {55, 37, true}}, {16, {100, 100, false}}, {17, {100, 100, true}}};
  std::map<std::string, std::string, std::less<>> parts;
  size_t held_bytes = 0;
  ArchiveReader archive(zip, name, allowance);
  while (const std::optional<std::string> path = archive.next()) {
    if (!path->ends_with(".ndc") && *path != "TestInfo.xml") continue;
    held_bytes +=
        (parts[*path] = archive.member().read_all(name, kMaxHeldBytes - held_bytes)).size();
  }
  const auto part = [&](std::string_view path) {
    const auto found = parts.find(path);
    if (found == parts.end()) throw InputError(name, ": is a corrupt .ndax file: it lacks ", path);
    return Bytes(found->second, name);
  };
  const Bytes main = part(kNdaxMainPart);
  const int version = main.get<uint8_t>(2);
  const auto split = kSplitLayouts.find(version);
  if (version != 2 && version != 5 && split == kSplitLayouts.end())
    main.fail("is an .ndax file of version ", version, ", which is not known; export it as text");
  NewareTable table(sink, NewareTable::Clock::kOfStep, ndax_temperatures(parts, name));
  if (version == 2) return read_ndc_2(main, table);
  if (version == 5) return read_ndc_5(main, table);
  SplitReader(split->second, part(kTimesPart), part(kStepsPart)).read(main, table);
}

}  // namespace batteryrul::io
