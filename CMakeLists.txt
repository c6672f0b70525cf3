cmake_minimum_required(VERSION 3.20)
project(drive402 VERSION 0.1.0 LANGUAGES C)

option(DRIVE402_TESTS "Build the C tests" OFF)
option(DRIVE402_SANITIZE "Build with ASan and UBSan" OFF)
option(DRIVE402_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Fused multiply-add would make a run's bits depend on the processor.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    -Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers)
# Constants are enums, and may meet floats.
add_compile_options($<$<C_COMPILER_ID:Clang>:-Wno-enum-float-conversion>)
if(DRIVE402_WERROR)
  add_compile_options(-Werror)
endif()
if(DRIVE402_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -g1)
  # GCC warns of conversions in the code that UBSan adds. The plain build checks ours.
  add_compile_options(-Wno-conversion -Wno-sign-conversion)
  add_link_options(-fsanitize=address,undefined)
endif()
include_directories(${PROJECT_SOURCE_DIR})

file(GLOB_RECURSE firmware_sources CONFIGURE_DEPENDS drive/*.c models/*.c firmware/chips/*.c)
add_library(firmware STATIC ${firmware_sources})
target_compile_options(firmware PRIVATE -ffreestanding -Wdouble-promotion)

file(GLOB_RECURSE sim_sources CONFIGURE_DEPENDS sim/*.c)
add_library(sim STATIC ${sim_sources})
target_link_libraries(sim PUBLIC firmware m)

if(DRIVE402_TESTS)
  enable_testing()
endif()
add_subdirectory(host)
add_subdirectory(lib)
add_subdirectory(packaging)
if(DRIVE402_TESTS)
  add_subdirectory(tests)
endif()
