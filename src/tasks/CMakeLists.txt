batteryrul_add_part(tasks SHOWS nn PUBLIC batteryrul::eval)
