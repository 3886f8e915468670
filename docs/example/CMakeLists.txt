cmake_minimum_required(VERSION 3.20)
project(htc3d_example LANGUAGES CXX)

find_package(htc3d 0.1 REQUIRED)

foreach(program mean_htc fields warming own_optimiser smooth_duct)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE htc3d::htc3d)
endforeach()

# Only a program that calls MPI itself has to find it.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_FOUND)
  add_executable(groups groups.cpp)
  target_link_libraries(groups PRIVATE htc3d::htc3d MPI::MPI_CXX)
endif()
