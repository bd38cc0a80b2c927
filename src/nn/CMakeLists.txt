batteryrul_add_part(nn PUBLIC batteryrul::core batteryrul::kernels batteryrul::torch)
if(TARGET batteryrul::cuda)
  target_link_libraries(batteryrul_nn PRIVATE batteryrul::cuda)
  set_source_files_properties(gpu.cpp PROPERTIES COMPILE_DEFINITIONS BATTERYRUL_CUDA_HEADERS
                              SKIP_PRECOMPILE_HEADERS ON)
endif()
target_precompile_headers(batteryrul_nn PRIVATE <batteryrul/nn/tensor.h>)
