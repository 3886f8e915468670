target_sources(htc3d_library PRIVATE
  spheres.cpp
)
