cmake_minimum_required(VERSION 3.20)
project(htc3d_example LANGUAGES CXX)

find_package(htc3d 0.1 REQUIRED)

add_executable(mean_htc mean_htc.cpp)
target_link_libraries(mean_htc PRIVATE htc3d::htc3d)

add_executable(smooth_duct smooth_duct.cpp)
target_link_libraries(smooth_duct PRIVATE htc3d::htc3d)
