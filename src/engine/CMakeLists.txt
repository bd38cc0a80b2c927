batteryrul_add_part(engine EXCEPT module PRIVATE batteryrul::train batteryrul::deploy)
# What only eval, report and fine-tuning read of the pretrained run.
batteryrul_embed(batteryrul_engine pretrained_records ${pretrained_records})

add_library(batteryrul-engine MODULE module/entry.cpp)
target_include_directories(batteryrul-engine PRIVATE ..)
target_link_libraries(batteryrul-engine PRIVATE batteryrul::estimator)
target_compile_definitions(batteryrul-engine PRIVATE BATTERYRUL_STAMP="${stamp}")
target_link_options(batteryrul-engine PRIVATE LINKER:--exclude-libs,ALL LINKER:--no-undefined)
set_target_properties(batteryrul-engine PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
