target_sources(htc3d_library PRIVATE
  air.cpp
  duct_flow.cpp
  models.cpp
)
