# Cross-compiles each model for the emulated board. `make firmware` runs it; the host's build does not include it.
cmake_minimum_required(VERSION 3.20)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS "")
set(CMAKE_EXE_LINKER_FLAGS "")
project(drive402-firmware LANGUAGES C)

option(DRIVE402_WERROR "Treat warnings as errors" OFF)
set(CMAKE_EXECUTABLE_SUFFIX .elf)
get_filename_component(root ${PROJECT_SOURCE_DIR} DIRECTORY)
include_directories(${root})

# Without fused multiply-add, the results are the host's bit for bit.
set(cpu -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard)
add_compile_options(${cpu} -std=c11 -Os -g -ffreestanding -ffp-contract=off -fno-math-errno -ffunction-sections
                    -fdata-sections -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wdouble-promotion
                    -Wno-missing-field-initializers $<$<BOOL:${DRIVE402_WERROR}>:-Werror>)
add_link_options(${cpu} -nostartfiles --specs=nano.specs -L${root} LINKER:--gc-sections)

# What runs every tick is compiled for speed, and the rest for size.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ${root}/drive/*.c ${root}/models/*.c)
set(tick_sources ${core_sources})
list(FILTER tick_sources INCLUDE REGEX "/drive/(drive\\.c|(control|motion|profile|protect)/[^/]*|service/(in|out)puts\\.c)$")
set_source_files_properties(${tick_sources} PROPERTIES COMPILE_OPTIONS -O2)
add_library(core STATIC ${core_sources})

add_library(board OBJECT cortex_m/cpu.c mps2/flash.c mps2/link.c mps2/timers.c)
add_library(application OBJECT application.c chips/lan9252.c mps2/board.c mps2/probe.c mps2/tick.c)

function(link_with target script)
  set(scripts ${PROJECT_SOURCE_DIR}/mps2/${script} ${PROJECT_SOURCE_DIR}/mps2/memory.ld
              ${PROJECT_SOURCE_DIR}/cortex_m/sections.ld)
  set_target_properties(${target} PROPERTIES LINK_DEPENDS "${scripts}")
  target_link_options(${target} PRIVATE -T${PROJECT_SOURCE_DIR}/mps2/${script} LINKER:-Map=${target}.map)
  target_link_libraries(${target} PRIVATE board core)
endfunction()

# The boot loader is a program of its own, which shares no code with the image that it replaces.
add_executable(loader loader.c mps2/loader_board.c)
set_target_properties(loader PROPERTIES RUNTIME_OUTPUT_DIRECTORY boot)
link_with(loader loader.ld)
add_custom_command(OUTPUT boot/loader.bin COMMAND ${CMAKE_OBJCOPY} -O binary $<TARGET_FILE:loader> boot/loader.bin
                   DEPENDS loader)
add_library(loader_image OBJECT mps2/loader_image.c)
set_source_files_properties(mps2/loader_image.c PROPERTIES OBJECT_DEPENDS ${PROJECT_BINARY_DIR}/boot/loader.bin)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${root}/models/models.c)
file(READ ${root}/models/models.c model_list)
string(REGEX MATCHALL "&model_[a-z0-9_]+" symbols "${model_list}")
foreach(symbol ${symbols})
  string(SUBSTRING ${symbol} 1 -1 symbol)
  string(REGEX REPLACE "^model_" "" name ${symbol})
  string(REPLACE "_" "-" name ${name})
  configure_file(model.c.in models/${name}.c @ONLY)
  add_executable(${name} ${PROJECT_BINARY_DIR}/models/${name}.c)
  target_link_libraries(${name} PRIVATE application loader_image)
  link_with(${name} application.ld)
  add_custom_command(TARGET ${name} POST_BUILD BYPRODUCTS ${name}.bin
                     COMMAND ${CMAKE_OBJCOPY} -O binary -R .loader -R .identity ${name}.elf ${name}.bin)
endforeach()
