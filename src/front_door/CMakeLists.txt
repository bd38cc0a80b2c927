batteryrul_add_part(front_door PUBLIC batteryrul::assessment
                    PRIVATE batteryrul::html batteryrul::charts batteryrul::outputs batteryrul::kernels)
