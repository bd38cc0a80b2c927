#include "checkpoint.h"

#include "batteryrul/experiment/member.h"

namespace batteryrul::experiment {
namespace {

constexpr const char* kDonePrefix = "done.";

std::string state_prefix(size_t member, size_t first_unended, size_t members) {
  return member == first_unended ? "" : "ahead." + fold_prefix(member, members);
}

}  // namespace

TensorFile checkpoint_of(const std::vector<Progress>& members) {
  const size_t first =
      std::ranges::find_if(members, [](const Progress& each) { return !each.weights; }) -
      members.begin();
  TensorFile file{.metadata = {{"fold", std::to_string(first)}}};
  for (size_t i = 0; i < members.size(); ++i) {
    if (const auto& weights = members[i].weights) {
      const std::string prefix = fold_prefix(i, members.size());
      file.metadata[prefix + "history"] = train::history_text(members[i].history);
      insert_under(file.tensors, kDonePrefix + prefix, *weights);
    } else if (const auto& state = members[i].state) {
      const std::string prefix = state_prefix(i, first, members.size());
      for (const auto& [key, value] : state->metadata) file.metadata[prefix + key] = value;
      insert_under(file.tensors, prefix, state->tensors);
    }
  }
  return file;
}

std::vector<Progress> progress_in(const TensorFile& checkpoint, size_t members) {
  const auto& metadata = checkpoint.metadata;
  const size_t first = std::stoul(metadata.at("fold"));
  std::vector<Progress> all(members);
  for (size_t i = 0; i < members; ++i) {
    const std::string own = fold_prefix(i, members);
    const std::string prefix = state_prefix(i, first, members);
    if (metadata.contains(prefix + "position")) {
      TensorFile& state = all[i].state.emplace();
      for (const char* key : {"position", "history"})
        state.metadata[key] = metadata.at(prefix + key);
      for (const std::string part : {"model.", "optimiser."})
        insert_under(state.tensors, part, select_under(checkpoint.tensors, prefix + part));
      all[i].history = train::parse_history(state.metadata["history"]);
    } else if (i < first || metadata.contains(own + "history")) {
      all[i].weights = select_under(checkpoint.tensors, kDonePrefix + own);
      all[i].history = train::parse_history(metadata.at(own + "history"));
    }
  }
  return all;
}

}  // namespace batteryrul::experiment
