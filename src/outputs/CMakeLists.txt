batteryrul_add_part(outputs PUBLIC batteryrul::tables PRIVATE batteryrul::io LibArchive::LibArchive)
