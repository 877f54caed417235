# The library, its headers and Fortran module, and the files by which CMake and pkg-config find
# them, under a prefix or inside the wheel.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The interface only grows, so any later version will do.
write_basic_package_version_file(floodlabConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

# The soname changes only if a program linked against an earlier library could no longer run.
# Version 0.1.0 had the soname libfloodlab.so, so that name must stay loadable. A wheel holds no
# links, and so carries a copy under each name; setting VERSION would add a third.
set_target_properties(floodlab PROPERTIES SOVERSION 0)

# Sets `result` to the way from one installed folder to another, so that an install can be moved.
function(floodlab_relative_path result from to)
  cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
  cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
  cmake_path(RELATIVE_PATH to BASE_DIRECTORY "${from}")
  set(${result} "${to}" PARENT_SCOPE)
endfunction()

# Further arguments go to every install().
function(floodlab_install name lib bin include package)
  install(TARGETS floodlab EXPORT ${name}
    LIBRARY DESTINATION ${lib} ${ARGN}
    ARCHIVE DESTINATION ${lib} ${ARGN}
    RUNTIME DESTINATION ${bin} ${ARGN}
    INCLUDES DESTINATION ${include})
  install(DIRECTORY cpp/include/floodlab DESTINATION ${include} ${ARGN})
  install(FILES fortran/floodlab.f90 DESTINATION ${include}/floodlab ${ARGN})

  set(made ${PROJECT_BINARY_DIR}/install/${name})
  floodlab_relative_path(lib_to_include ${lib} ${include})
  floodlab_relative_path(package_to_include ${package} ${include})
  configure_file(cmake/floodlab.pc.in ${made}/floodlab.pc @ONLY)
  configure_file(cmake/floodlabConfig.cmake.in ${made}/floodlabConfig.cmake @ONLY)
  install(FILES ${made}/floodlab.pc DESTINATION ${lib}/pkgconfig ${ARGN})
  install(FILES ${made}/floodlabConfig.cmake ${PROJECT_BINARY_DIR}/floodlabConfigVersion.cmake
    DESTINATION ${package} ${ARGN})
  install(EXPORT ${name} NAMESPACE floodlab:: FILE floodlabTargets.cmake
    DESTINATION ${package} ${ARGN})

  # The library looks for the levels' modules beside itself.
  if(WIN32)
    set(lib ${bin})
  endif()
  install(TARGETS ${kernel_targets} LIBRARY DESTINATION ${lib} ${ARGN})
endfunction()

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION floodlab)
  floodlab_install(wheel floodlab floodlab floodlab/include floodlab/cmake)
  # A wheel's build tree gives the other layout too: cmake --install TREE --component native.
  set(only_on_request EXCLUDE_FROM_ALL)
endif()
floodlab_install(native
  ${CMAKE_INSTALL_LIBDIR} ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_INCLUDEDIR}
  ${CMAKE_INSTALL_LIBDIR}/cmake/floodlab COMPONENT native ${only_on_request})
install(FILES LICENSE NOTICES DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT native ${only_on_request})
