#include <iostream>

#include "batteryrul/core/text.h"
#include "batteryrul/tables/table.h"
#include "commands.h"
#ifdef BATTERYRUL_TORCH
#include "batteryrul/experiment/document.h"
#endif

namespace batteryrul::cli {
namespace {

std::string flags_of(const CLI::App& command) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
  }
  return join(flags, " ");
}

std::string shipped([[maybe_unused]] const std::string& folder) {
#ifdef BATTERYRUL_TORCH
  return join(experiment::shipped_names(folder), " ");
#else
  return "";
#endif
}

/// From the commands themselves, so that it cannot fall behind them.
void write_completion(const CLI::App& app) {
  std::vector<std::string> commands;
  std::string cases;
  for (const CLI::App* command : app.get_subcommands({})) {
    if (command->get_group().empty()) continue;
    commands.push_back(command->get_name());
    cases += concat("    ", command->get_name(), ") words='", flags_of(*command), "' ;;\n");
  }
  std::cout << "# Completion of batteryrul in bash, and in zsh after bashcompinit.\n"
               "_batteryrul() {\n"
               "  local word=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} words=\n"
               "  [[ $word == -* ]] && case $command in\n"
            << cases << "    *) words='" << flags_of(app) << "' ;;\n  esac\n"
            << "  [[ $word != -* && $command == sweep ]] && words='" << shipped("sweeps") << "'\n"
            << "  [[ $word != -* && $COMP_CWORD == 1 ]] && words='" << join(commands, " ") << "'\n"
            << "  case ${COMP_WORDS[COMP_CWORD - 1]} in\n"
            << "    --config) words='" << shipped("configs") << "' ;;\n"
            << "    --device) words='auto cpu cuda' ;;\n"
            << "    --format) words='" << join(tables::format_names(), " ") << "' ;;\n"
            << "  esac\n"
               "  COMPREPLY=($(compgen -W \"$words\" -- \"$word\"))\n"
               "}\n"
               "complete -o default -F _batteryrul batteryrul\n";
}

}  // namespace

void add_completion_command(CLI::App& app) {
  app.add_subcommand("completion", "Print the script that completes commands in bash")
      ->callback([&app] { write_completion(app); });
}

}  // namespace batteryrul::cli
