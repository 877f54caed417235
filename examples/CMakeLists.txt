# Programs that use an installed floodlab. See docs/building.md.
cmake_minimum_required(VERSION 3.22)
project(floodlab_examples LANGUAGES C CXX)

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
endif()

find_package(floodlab 0.1 REQUIRED)

add_executable(floods_c floods.c)
target_link_libraries(floods_c PRIVATE floodlab::floodlab)

add_executable(floods_cpp floods.cpp)
target_link_libraries(floods_cpp PRIVATE floodlab::floodlab)

if(CMAKE_Fortran_COMPILER)
  add_executable(floods_fortran floods.f90)
  target_link_libraries(floods_fortran PRIVATE floodlab::fortran)
endif()
