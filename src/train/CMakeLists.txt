batteryrul_add_part(train PUBLIC batteryrul::models batteryrul::estimator PRIVATE ${CMAKE_DL_LIBS})
target_precompile_headers(batteryrul_train REUSE_FROM batteryrul_nn)
