# In order: a part may use only those before it.
add_subdirectory(core)
add_subdirectory(io)
add_subdirectory(data)
add_subdirectory(report)
add_subdirectory(cli)
