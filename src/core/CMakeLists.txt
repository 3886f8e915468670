target_sources(htc3d_library PRIVATE
  parallel.cpp
  piecewise_linear.cpp
  text.cpp
  version.cpp
)
set_source_files_properties(version.cpp TARGET_DIRECTORY htc3d_library
                            PROPERTIES COMPILE_DEFINITIONS HTC3D_VERSION="${PROJECT_VERSION}")
