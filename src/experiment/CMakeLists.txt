batteryrul_add_part(experiment PUBLIC batteryrul::eval batteryrul::train
                    PRIVATE batteryrul::report batteryrul_fccp)
