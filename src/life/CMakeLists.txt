batteryrul_add_part(life BY_FOLDER PUBLIC batteryrul::tasks PRIVATE Eigen3::Eigen)
target_compile_definitions(batteryrul_life PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
