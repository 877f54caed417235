# The library, its public headers and its CMake package, under a prefix or inside the wheel.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The interface only grows, so any later version will do.
write_basic_package_version_file(floodlabConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

# Further arguments go to every install().
function(floodlab_install name lib bin include package)
  install(TARGETS floodlab EXPORT ${name}
    LIBRARY DESTINATION ${lib} ${ARGN}
    ARCHIVE DESTINATION ${lib} ${ARGN}
    RUNTIME DESTINATION ${bin} ${ARGN}
    INCLUDES DESTINATION ${include})
  # The library looks for the levels' modules beside itself.
  if(WIN32)
    set(lib ${bin})
  endif()
  install(TARGETS ${kernel_targets} LIBRARY DESTINATION ${lib} ${ARGN})
  install(DIRECTORY cpp/include/floodlab DESTINATION ${include} ${ARGN})
  install(EXPORT ${name} NAMESPACE floodlab:: FILE floodlabConfig.cmake
    DESTINATION ${package} ${ARGN})
  install(FILES ${PROJECT_BINARY_DIR}/floodlabConfigVersion.cmake DESTINATION ${package} ${ARGN})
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
