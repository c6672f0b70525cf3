# What is installed, and the Debian package. A wheel takes only the component `program`.
if(SKBUILD)
  install(TARGETS drive402 DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT program)
  return()
endif()

include(GNUInstallDirs)
install(TARGETS drive402 COMPONENT program)
install(TARGETS libdrive402)
install(FILES ${PROJECT_SOURCE_DIR}/include/drive402.h TYPE INCLUDE)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME drive402)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC
        PATTERN __pycache__ EXCLUDE PATTERN .pytest_cache EXCLUDE)

# Its paths go from the file's own place, so they hold under `cmake --install --prefix` and in an unpacked package.
file(RELATIVE_PATH includes_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(drive402.pc.in drive402.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/drive402.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The man page is made from the program's own help, so it needs a program that runs here.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT drive402.1.gz DEPENDS drive402 man_page.sh man_page_end.roff
                     COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/man_page.sh $<TARGET_FILE:drive402> drive402.1.gz VERBATIM)
  add_custom_target(man_page ALL DEPENDS drive402.1.gz)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/drive402.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "virtual CiA 402 motor drives for EtherCAT, CANopen and Modbus masters")
set(CPACK_PACKAGE_DESCRIPTION "A drive's firmware, run against a simulated bus chip, inverter and motor.
This package has the command, and the C library with its header.")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                                WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The drive402 project")
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
