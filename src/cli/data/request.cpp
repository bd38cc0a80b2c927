#include "request.h"

#include "data/named.h"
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
  return data::load_named({paths_.begin(), paths_.end()}, section_, data_folder_);
}

}  // namespace batteryrul::cli
