find_package(PkgConfig REQUIRED)
pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources} ../drive/base/crc.c)
target_link_libraries(test_support PUBLIC sim PkgConfig::cmocka)

# Each test_NAME.c is one program, named after its path: drive/base/test_crc.c is drive_base_test_crc.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source ${test_sources})
  string(REGEX REPLACE "\\.c$" "" name ${source})
  string(REPLACE "/" "_" name ${name})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support $<TARGET_NAME_IF_EXISTS:host>)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

add_subdirectory(soak)
