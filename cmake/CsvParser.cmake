# Finds the one header of fast-cpp-csv-parser, which conda-forge lacks: in the folder that the user
# names, else on the system, else by downloading a pinned commit.

set(BATTERYRUL_CSV_DIR "$ENV{BATTERYRUL_CSV_DIR}" CACHE PATH "Folder with fast-cpp-csv-parser's csv.h")
set(BATTERYRUL_CSV_REPOSITORY https://github.com/ben-strasser/fast-cpp-csv-parser.git
    CACHE STRING "Where to download fast-cpp-csv-parser from")
set(BATTERYRUL_CSV_COMMIT c9b0706340c62b9a3a0c12b123bf7a3b8f03acfd CACHE STRING "Which commit of it")

function(batteryrul_find_csv_parser)
  set(named ${BATTERYRUL_CSV_DIR})
  if(DEFINED ENV{BATTERYRUL_CSV_DIR})
    set(named $ENV{BATTERYRUL_CSV_DIR})
  endif()
  set(download ${CMAKE_BINARY_DIR}/fast-cpp-csv-parser)
  if(named)
    get_filename_component(folders ${named} ABSOLUTE BASE_DIR ${CMAKE_SOURCE_DIR})
  else()
    foreach(prefix IN LISTS CMAKE_PREFIX_PATH CMAKE_SYSTEM_PREFIX_PATH ITEMS $ENV{CONDA_PREFIX})
      list(APPEND folders ${prefix}/include/libfccp ${prefix}/include/fast-cpp-csv-parser ${prefix}/include)
    endforeach()
    list(APPEND folders ${download})
  endif()
  foreach(folder IN LISTS folders)
    if(EXISTS ${folder}/csv.h)
      # libcsv has a header of the same name.
      file(STRINGS ${folder}/csv.h is_it LIMIT_COUNT 1 REGEX "class CSVReader")
      if(is_it)
        set(BATTERYRUL_fccp_INCLUDE_DIR ${folder} CACHE PATH "" FORCE)
        return()
      endif()
    endif()
  endforeach()
  if(named)
    message(FATAL_ERROR "BATTERYRUL_CSV_DIR is ${named}, which holds no csv.h of fast-cpp-csv-parser.")
  endif()

  # Git checks the content against the commit's hash.
  set(ENV{GIT_TERMINAL_PROMPT} 0)
  file(MAKE_DIRECTORY ${download})
  foreach(step "init" "fetch;--depth=1;${BATTERYRUL_CSV_REPOSITORY};${BATTERYRUL_CSV_COMMIT}"
               "checkout;${BATTERYRUL_CSV_COMMIT};--;csv.h")
    execute_process(COMMAND git ${step} WORKING_DIRECTORY ${download} TIMEOUT 60
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE cause)
    if(failed)
      message(FATAL_ERROR "fast-cpp-csv-parser is not on this system, and git could not download it. "
        "Put its csv.h, from ${BATTERYRUL_CSV_REPOSITORY}, into a folder, and set BATTERYRUL_CSV_DIR "
        "to that folder.\n${cause}")
    endif()
  endforeach()
  set(BATTERYRUL_fccp_INCLUDE_DIR ${download} CACHE PATH "" FORCE)
endfunction()

batteryrul_find_csv_parser()
