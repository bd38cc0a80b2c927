#include "batteryrul/experiment/history_file.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/experiment/run_file.h"
#include "batteryrul/tables/table.h"
#include "stored_csv.h"

namespace batteryrul::experiment {

void write_histories(const std::filesystem::path& file, std::span<const train::History> members,
                     int64_t ensemble) {
  std::string text = tables::csv_line(
      {"fold", "stage", "epoch", "lr", "loss", "validation_loss", "monitor", "member"});
  for (int64_t i = 0; i < std::ssize(members); ++i) {
    for (const train::Epoch& e : members[i]) {
      text += tables::csv_line({i / ensemble, e.stage, e.number, e.rate, e.loss, e.validation_loss,
                                e.monitor, i % ensemble});
    }
  }
  write_file(file, text);
}

std::vector<train::History> read_histories(const std::filesystem::path& file) try {
  std::vector<train::History> histories;
  if (!RunFile(file).exists()) return histories;
  const auto stream = RunFile(file).open();
  StoredCsv<8> reader(file.string(), *stream);
  reader.read_header(::io::ignore_extra_column | ::io::ignore_missing_column, "fold", "member",
                     "stage", "epoch", "lr", "loss", "validation_loss", "monitor");
  std::pair<int64_t, int64_t> member;
  std::pair<int64_t, int64_t> former = {-1, -1};
  std::string stage;
  int64_t number = 0;
  std::array<std::string, 4> values;
  while (reader.read_row(member.first, member.second, stage, number, values[0], values[1],
                         values[2], values[3])) {
    if (std::exchange(former, member) != member) histories.emplace_back();
    histories.back().push_back({stage, number, stored_number(values[0]), stored_number(values[1]),
                                stored_number(values[2]), stored_number(values[3])});
  }
  return histories;
} catch (const ::io::error::base& error) {
  throw InputError(file.string(), ": is damaged: ", error.what());
}

}  // namespace batteryrul::experiment
