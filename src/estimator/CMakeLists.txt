# What batteryrul/train/ declares without LibTorch.
batteryrul_add_part(estimator SHOWS train models nn PUBLIC batteryrul::regressors)
# The program finds the engine beside it, and whoever else links the library gets it linked in.
target_link_libraries(batteryrul_estimator INTERFACE
  "$<LINK_ONLY:$<IF:${is_light},batteryrul::installation,batteryrul::engine>>")
