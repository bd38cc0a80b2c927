#include "request.h"

#include "batteryrul/data/locate.h"
#include "reading_flags.h"

namespace batteryrul::cli {

void add_data_folder_flag(CLI::App& command, std::string& folder) {
  command
      .add_option("--data-dir", folder,
                  "The data folder (default: $BATTERYRUL_DATA, else the XDG data folder)")
      ->type_name("DIR");
}

DataRequest::DataRequest(CLI::App& command) {
  command.add_option("paths", paths_, "Files, folders or archives")->required()->type_name("PATH");
  add_data_folder_flag(command, data_folder_);
  add_data_flags(command, section_);
}

data::Dataset DataRequest::load() const {
  Options options(with_curves_located(section_, data_folder_), "data");
  const data::ReadOptions reading = data::ReadOptions::read(options);
  options.finish();
  std::vector<std::filesystem::path> found;
  found.reserve(paths_.size());
  for (const std::string& path : paths_)
    found.push_back(data::locate(path, {data::data_folder(data_folder_)}));
  return data::load(found, reading);
}

}  // namespace batteryrul::cli
