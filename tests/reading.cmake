# Tests of the way from files to cells.
batteryrul_add_tests(cli_data batteryrul::data)
