find_package(Eigen3 3.4 REQUIRED NO_MODULE)
# Debian's package file for XGBoost demands its command-line program too.
find_path(XGBOOST_INCLUDE_DIR xgboost/c_api.h REQUIRED)
find_library(XGBOOST_LIBRARY xgboost REQUIRED)
find_path(DLIB_INCLUDE_DIR dlib/svm.h REQUIRED)
find_library(DLIB_LIBRARY dlib REQUIRED)
# Debian's dlib is configured to hand its algebra to BLAS and LAPACK.
find_library(BLAS_LIBRARY NAMES blas openblas REQUIRED)
find_library(LAPACK_LIBRARY NAMES lapack openblas REQUIRED)

batteryrul_add_part(regressors PUBLIC batteryrul::samples
                    PRIVATE Eigen3::Eigen ${XGBOOST_LIBRARY} ${DLIB_LIBRARY} ${BLAS_LIBRARY}
                            ${LAPACK_LIBRARY})
target_include_directories(batteryrul_regressors SYSTEM PRIVATE ${DLIB_INCLUDE_DIR}
                           ${XGBOOST_INCLUDE_DIR})
target_compile_definitions(batteryrul_regressors PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
