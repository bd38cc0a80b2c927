batteryrul_add_part(samples PUBLIC batteryrul::data)
