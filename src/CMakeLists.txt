# In order: a part may use only those before it. The few links that lead back say why.
set(parts core io tables outputs data charts)
if(BATTERYRUL_TORCH)
  include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  list(APPEND parts samples eval tasks life kernels graph regressors estimator nn models train
                    experiment assessment tuning sweep deploy html front_door)
  set(engines engine installation)
endif()
foreach(part IN LISTS parts engines ITEMS cli)
  add_subdirectory(${part})
endforeach()

# What other projects link.
add_library(batteryrul_library INTERFACE)
add_library(batteryrul::batteryrul ALIAS batteryrul_library)
set_target_properties(batteryrul_library PROPERTIES EXPORT_NAME batteryrul)
list(TRANSFORM parts PREPEND batteryrul::)
target_link_libraries(batteryrul_library INTERFACE ${parts})
