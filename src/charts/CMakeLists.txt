batteryrul_add_part(charts PUBLIC batteryrul::tables)
