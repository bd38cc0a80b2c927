batteryrul_add_part(graph PUBLIC batteryrul::core PRIVATE batteryrul::kernels)
# Its headers are not installed. It takes nn/trace.h, which is free of LibTorch, without linking nn.
target_include_directories(batteryrul_graph PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                            PRIVATE ${PROJECT_SOURCE_DIR}/include)
