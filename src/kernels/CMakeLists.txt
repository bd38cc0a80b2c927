batteryrul_add_part(kernels PRIVATE hwy::hwy Threads::Threads)
# Highway includes each source again for every instruction set, by name.
set_target_properties(batteryrul_kernels PROPERTIES UNITY_BUILD OFF)
target_compile_options(batteryrul_kernels PRIVATE -fno-math-errno)
# Register tiles are arrays of vectors, which SVE cannot have; those machines run NEON. The bits
# below AVX3's are its later kinds, which would only add code that is not tuned for them.
target_compile_definitions(batteryrul_kernels PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|(HWY_AVX3-1)|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
