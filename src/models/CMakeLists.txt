batteryrul_add_part(models PUBLIC batteryrul::nn batteryrul::regressors)
target_precompile_headers(batteryrul_models REUSE_FROM batteryrul_nn)
