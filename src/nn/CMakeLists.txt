batteryrul_add_part(nn PUBLIC batteryrul::core batteryrul::kernels batteryrul::torch)
target_precompile_headers(batteryrul_nn PRIVATE <batteryrul/nn/tensor.h>)
