# What `make install` and the .deb hold. The wheel's part is in python/CMakeLists.txt.
include(CMakePackageConfigHelpers)

set(private_libraries "${CMAKE_INSTALL_LIBDIR}/ecodispatch")
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/ecodispatch")
file(RELATIVE_PATH from_program "/${CMAKE_INSTALL_BINDIR}" "/${private_libraries}")
set_target_properties(ecodispatch_command PROPERTIES INSTALL_RPATH "$ORIGIN/${from_program}")

install(TARGETS ecodispatch_command)
install(TARGETS ecodispatch EXPORT ecodispatch-targets)
install(DIRECTORY include/ecodispatch TYPE INCLUDE)
install(DIRECTORY data examples DESTINATION "${CMAKE_INSTALL_DATADIR}/ecodispatch" PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
install_fetched_highs("${private_libraries}" "${CMAKE_INSTALL_DOCDIR}")

install(EXPORT ecodispatch-targets NAMESPACE ecodispatch:: DESTINATION "${package_folder}")
configure_package_config_file(cmake/ecodispatch-config.cmake.in ecodispatch-config.cmake
                              INSTALL_DESTINATION "${package_folder}" PATH_VARS private_libraries)
write_basic_package_version_file(ecodispatch-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/ecodispatch-config.cmake" "${PROJECT_BINARY_DIR}/ecodispatch-config-version.cmake"
              cmake/Libzip.cmake DESTINATION "${package_folder}")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ecodispatch project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libexpat1-dev, libfmt-dev, libzip-dev, zlib1g-dev")
include(CPack)
