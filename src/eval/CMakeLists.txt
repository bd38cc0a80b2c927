batteryrul_add_part(eval PUBLIC batteryrul::samples PRIVATE Eigen3::Eigen)
target_compile_definitions(batteryrul_eval PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
