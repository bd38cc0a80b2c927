batteryrul_add_part(eval PUBLIC batteryrul::samples PRIVATE batteryrul::boost_math)
