target_sources(htc3d_library PRIVATE
  build_mesh.cpp
  curved.cpp
  gmsh_reader.cpp
  gmsh_stream.cpp
  gmsh_writer.cpp
  mesh.cpp
  selection.cpp
  surface.cpp
  topology.cpp
)
