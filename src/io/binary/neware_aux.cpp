#include "neware_aux.h"

#include <algorithm>
#include <vector>

#include "batteryrul/io/names.h"
#include "ndc_records.h"

namespace batteryrul::io {
namespace {

/// The list of channels has them in the order of their parts.
bool measures_temperature(std::string_view test_info, size_t channel) {
  constexpr std::string_view kKey = "ChlType=\"";
  for (size_t i = 0; i <= channel; ++i) {
    if (test_info.find(kKey) == std::string_view::npos) return false;
    test_info.remove_prefix(test_info.find(kKey) + kKey.size());
  }
  return is_one_of(test_info.substr(0, test_info.find('"')), "103 106");
}

/// `holds_temperature` matters only where a part has one bare value for each sample.
NewareTemperatures temperatures_in(const Bytes& part, bool holds_temperature) {
  constexpr size_t kFirstRecordAt = 4096 + 132;
  constexpr uint8_t kShortMark = 0x65;
  NewareTemperatures found;
  const auto tenths = [](const Bytes& record, size_t at) {
    return record.number<int16_t>(at) / 10;
  };
  const int version = part.get<uint8_t>(2);
  if (version == 2) {
    for_each_early_ndc_record(part, [&](const Bytes& record) {
      found.add(record.get<uint32_t>(8), 0, tenths(record, 41));
    });
    return found;
  }
  const bool is_bare = version == 14 || version == 17;
  if (part.size() <= kFirstRecordAt || (is_bare && !holds_temperature)) return found;
  const size_t bytes = is_bare                                           ? 4
                       : version == 5                                    ? 87
                       : part.get<uint8_t>(kFirstRecordAt) == kShortMark ? 7
                                                                         : 88;
  NdcRecords records(part, bytes);
  while (const std::optional<Bytes> record = records.next()) {
    if (bytes < 87) {
      found.add(records.index(), 0, is_bare ? record->number<float>(0) : tenths(*record, 5));
    } else {
      found.add(record->get<uint32_t>(1), 0, tenths(*record, bytes == 87 ? 34 : 35));
    }
  }
  return found;
}

}  // namespace

NewareTemperatures ndax_temperatures(const std::map<std::string, std::string, std::less<>>& parts,
                                     const std::string& name) {
  constexpr char kAuxiliaryKind = 5;
  std::vector<std::string> channels;
  for (const auto& [path, bytes] : parts) {
    if (path.size() > 4 && is_digit(path[path.size() - 5]) && bytes.starts_with(kAuxiliaryKind))
      channels.push_back(path);
  }
  std::ranges::sort(channels, natural_less);
  const auto info = parts.find("TestInfo.xml");
  for (size_t i = 0; i < channels.size(); ++i) {
    try {
      NewareTemperatures found =
          temperatures_in({parts.at(channels[i]), name},
                          info != parts.end() && measures_temperature(info->second, i));
      if (!found.empty()) return found;
    } catch (const InputError&) {
      // No label needs a temperature, so a part that is not understood refuses no file.
      continue;
    }
  }
  return {};
}

}  // namespace batteryrul::io
