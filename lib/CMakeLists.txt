file(GLOB library_sources CONFIGURE_DEPENDS *.c)
add_library(libdrive402 SHARED ${library_sources})
# The soname changes only if a program that was built against an older header would break.
set_target_properties(libdrive402 PROPERTIES OUTPUT_NAME drive402 VERSION ${PROJECT_VERSION} SOVERSION 0
                                             LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(libdrive402 INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(libdrive402 PRIVATE _GNU_SOURCE DRIVE402_VERSION="${PROJECT_VERSION}")
target_link_libraries(libdrive402 PRIVATE host)
target_link_options(libdrive402 PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                                        LINKER:--as-needed)

if(DRIVE402_TESTS)
  add_executable(example_spring ${PROJECT_SOURCE_DIR}/examples/spring.c)
  target_link_libraries(example_spring PRIVATE libdrive402)
  # Not named test_*.c: those are linked with the program's insides, and this sees only what users see.
  add_executable(lib_api ${PROJECT_SOURCE_DIR}/tests/lib/api.c)
  find_package(PkgConfig REQUIRED)
  find_package(Threads REQUIRED)
  pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
  target_compile_definitions(lib_api PRIVATE _GNU_SOURCE)
  target_link_libraries(lib_api PRIVATE libdrive402 PkgConfig::cmocka Threads::Threads m)
  add_custom_command(OUTPUT de_DE/LC_NUMERIC COMMAND localedef --inputfile=de_DE --charmap=ISO-8859-1 ./de_DE)
  target_sources(lib_api PRIVATE de_DE/LC_NUMERIC)
  add_test(NAME lib_api COMMAND lib_api)
  set_tests_properties(lib_api PROPERTIES ENVIRONMENT LOCPATH=${CMAKE_CURRENT_BINARY_DIR})
endif()
