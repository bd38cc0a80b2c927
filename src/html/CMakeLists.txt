batteryrul_add_part(html PUBLIC batteryrul::experiment PRIVATE batteryrul::charts batteryrul::assessment)
