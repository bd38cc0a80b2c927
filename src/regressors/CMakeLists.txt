batteryrul_add_part(regressors PUBLIC batteryrul::samples PRIVATE Eigen3::Eigen
                    HEAVY batteryrul::xgboost batteryrul::dlib)
target_compile_definitions(batteryrul_regressors PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
# The program takes ridge from this archive, and must not get XGBoost and dlib with it.
set_source_files_properties(examples.cpp ridge.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
