# It takes nn/trace.h, which is free of LibTorch, without linking nn.
batteryrul_add_part(graph SHOWS nn PUBLIC batteryrul::core PRIVATE batteryrul::kernels)
