batteryrul_add_part(samples PUBLIC batteryrul::data PRIVATE Eigen3::Eigen)
target_compile_definitions(batteryrul_samples PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
# Its installed headers also declare what depends on the task, which later parts define.
target_link_libraries(batteryrul_samples INTERFACE $<LINK_ONLY:batteryrul::life>)
set_target_properties(batteryrul_samples PROPERTIES LINK_INTERFACE_MULTIPLICITY 3)
