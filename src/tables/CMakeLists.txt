batteryrul_add_part(tables PUBLIC batteryrul::core)

# Other projects also know this part as batteryrul::report, with batteryrul/report/table.h.
batteryrul_show_headers(report)
add_library(batteryrul_report INTERFACE)
add_library(batteryrul::report ALIAS batteryrul_report)
set_target_properties(batteryrul_report PROPERTIES EXPORT_NAME report)
set_property(GLOBAL APPEND PROPERTY BATTERYRUL_PARTS batteryrul_report)
target_link_libraries(batteryrul_report INTERFACE batteryrul::tables)
