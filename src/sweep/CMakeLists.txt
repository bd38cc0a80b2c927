batteryrul_add_part(sweep PUBLIC batteryrul::experiment PRIVATE batteryrul::fccp batteryrul::assessment)
