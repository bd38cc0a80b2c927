batteryrul_add_part(experiment BY_FOLDER SHOWS deploy
                    PUBLIC batteryrul::life batteryrul::estimator batteryrul::tables
                    PRIVATE batteryrul::fccp batteryrul::graph batteryrul::kernels)
# Programs that link this part may also include the headers of the networks.
target_link_libraries(batteryrul_experiment INTERFACE "$<$<NOT:${is_light}>:batteryrul::train>")
batteryrul_embed(batteryrul_experiment shipped_files ${shipped_files} ${pretrained_model})
