target_sources(htc3d_tests PRIVATE pose_test.cpp)
