target_sources(htc3d_library PRIVATE
  augmentation.cpp
  charts.cpp
  contour.cpp
  coupon.cpp
  figures.cpp
  hot_wire.cpp
  plate_image.cpp
  profile.cpp
  propagation.cpp
  reduction.cpp
  reduction_files.cpp
  slice_stack.cpp
  slices.cpp
  steady.cpp
)
