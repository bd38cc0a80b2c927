# In order: a part may use only those before it.
set(parts core io data tables charts)
if(BATTERYRUL_TORCH)
  list(APPEND parts samples eval kernels graph regressors nn models train experiment
                    tuning sweep deploy html)
endif()
foreach(part IN LISTS parts)
  add_subdirectory(${part})
endforeach()
add_subdirectory(cli)

# What other projects link.
add_library(batteryrul_library INTERFACE)
add_library(batteryrul::batteryrul ALIAS batteryrul_library)
set_target_properties(batteryrul_library PROPERTIES EXPORT_NAME batteryrul)
list(TRANSFORM parts PREPEND batteryrul::)
target_link_libraries(batteryrul_library INTERFACE ${parts})
