#include "note_summary.h"

#include <algorithm>
#include <map>

#include "batteryrul/core/log.h"

namespace batteryrul::data {
namespace {

/// Names and counts under each text, in the order first seen.
class Tallies {
 public:
  struct Entry {
    std::string text;
    std::vector<std::string> names;
    int64_t count = 0;
  };

  void add(const std::string& text, const std::string& name, int64_t count) {
    const auto [at, is_new] = indexes_.emplace(text, entries_.size());
    if (is_new) entries_.push_back({text});
    entries_[at->second].names.push_back(name);
    entries_[at->second].count += count;
  }

  /// Past a screenful, the rest are only counted.
  template <typename Say>
  std::vector<std::string> sentences(const char* rest, Say say) const {
    constexpr size_t kMost = 30;
    std::vector<std::string> said;
    for (size_t i = 0; i < std::min(kMost, entries_.size()); ++i) said.push_back(say(entries_[i]));
    if (entries_.size() > kMost) said.push_back(concat("and ", entries_.size() - kMost, rest));
    return said;
  }

 private:
  std::vector<Entry> entries_;
  std::map<std::string, size_t> indexes_;
};

}  // namespace

std::vector<std::string> sum_up_notes(const std::vector<Cell>& cells, bool warnings) {
  constexpr size_t kNamed = 4;
  Tallies tallies;
  for (const Cell& cell : cells) {
    for (const Note& note : cell.notes) {
      if (note.is_warning == warnings) tallies.add(note.what, cell.name, note.count);
    }
  }
  return tallies.sentences(
      " more kinds of note, which `inspect` shows by cell", [&](const Tallies::Entry& entry) {
        const bool is_all = entry.names.size() == cells.size() && cells.size() > kNamed;
        return concat(
            entry.text, ": ", entry.count > 0 ? concat(entry.count, " in ") : "",
            is_all ? concat("all ", cells.size(), " cells") : join_some(entry.names, kNamed));
      });
}

std::vector<std::string> sum_up_omissions(const std::vector<Omission>& omissions) {
  Tallies damaged;
  Tallies sound;
  for (const Omission& omission : omissions) {
    const io::Place short_place{std::filesystem::path(omission.place.path).filename(),
                                omission.place.sheet};
    // Lines of code that follow a cause are for the error about one file.
    const size_t code = omission.cause.find(log::kNextLine);
    const std::string cause = code == std::string::npos ? omission.cause
                                                        : omission.cause.substr(0, code - 1) +
                                                              " (`inspect` of it alone says how)";
    (omission.is_damage ? damaged : sound).add(cause, short_place.shown(), 1);
  }
  std::vector<std::string> said = damaged.sentences(
      " more damaged files were skipped",
      [](const Tallies::Entry& entry) { return "skipped as damaged: " + entry.text; });
  for (std::string& sentence :
       sound.sentences(" more kinds of file were passed over", [](const Tallies::Entry& entry) {
         return concat("passed over ", join_some(entry.names, 3),
                       entry.count > 1 ? ": each " : ": it ", entry.text);
       })) {
    said.push_back(std::move(sentence));
  }
  return said;
}

}  // namespace batteryrul::data
