target_sources(htc3d_library PRIVATE
  camera_refinement.cpp
  fit.cpp
  hessian_model.cpp
  invert.cpp
  misfit.cpp
  pixel_weights.cpp
  prior.cpp
  quasi_newton.cpp
  start.cpp
  surface_operators.cpp
  taylor_test.cpp
  time_basis.cpp
  view.cpp
)
