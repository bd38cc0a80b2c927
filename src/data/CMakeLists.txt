find_package(Threads REQUIRED)

batteryrul_add_part(data PUBLIC batteryrul::io PRIVATE Threads::Threads batteryrul_fccp)
