# Two programs that use an installed floodlab. See docs/embedding.md.
cmake_minimum_required(VERSION 3.22)
project(floodlab_examples LANGUAGES C CXX)

find_package(floodlab 0.1 REQUIRED)

add_executable(floods_c floods.c)
target_link_libraries(floods_c PRIVATE floodlab::floodlab)

add_executable(floods_cpp floods.cpp)
target_link_libraries(floods_cpp PRIVATE floodlab::floodlab)
