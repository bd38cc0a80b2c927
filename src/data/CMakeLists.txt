batteryrul_add_part(data PUBLIC batteryrul::core)
