batteryrul_add_part(regressors PUBLIC batteryrul::samples
                    PRIVATE Eigen3::Eigen batteryrul::xgboost batteryrul::dlib)
target_compile_definitions(batteryrul_regressors PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
