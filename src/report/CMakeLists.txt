batteryrul_add_part(report PUBLIC batteryrul::core)
