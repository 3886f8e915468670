find_package(Eigen3 REQUIRED NO_MODULE)
target_sources(htc3d_tests PRIVATE algebra_test.cpp)
target_link_libraries(htc3d_tests PRIVATE Eigen3::Eigen)
target_sources(htc3d_tests PRIVATE semi_infinite_test.cpp)
