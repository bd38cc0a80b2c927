# It answers in the types of batteryrul.h.
batteryrul_add_part(assessment BY_FOLDER SHOWS batteryrul.h PUBLIC batteryrul::experiment
                    PRIVATE Eigen3::Eigen batteryrul::boost_math)
target_compile_definitions(batteryrul_assessment PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
