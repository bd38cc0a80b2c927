batteryrul_add_part(deploy PUBLIC batteryrul::experiment PRIVATE batteryrul::onnx)
