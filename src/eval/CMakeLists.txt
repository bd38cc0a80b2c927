batteryrul_add_part(eval PUBLIC batteryrul::samples)
