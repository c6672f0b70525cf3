# Cross-compiles each model for the emulated board. `make firmware` runs it; the host's build does not include it.
cmake_minimum_required(VERSION 3.20)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS "")
set(CMAKE_EXE_LINKER_FLAGS "")
project(drive402-firmware LANGUAGES C)

find_program(PYTHON python3 REQUIRED)
option(DRIVE402_WERROR "Treat warnings as errors" OFF)
set(CMAKE_EXECUTABLE_SUFFIX .elf)
get_filename_component(root ${PROJECT_SOURCE_DIR} DIRECTORY)
include_directories(${root})

# Without fused multiply-add, the results are the host's bit for bit.
set(code -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -Os -g -ffp-contract=off -fno-math-errno
         -ffunction-sections -fdata-sections -fmerge-all-constants)
add_compile_options(${code} -std=c11 -ffreestanding -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wdouble-promotion
                    -Wno-missing-field-initializers $<$<BOOL:${DRIVE402_WERROR}>:-Werror>)
add_link_options(${code} -flto -flto-partition=one -nostartfiles --specs=nano.specs -L${root} LINKER:--gc-sections)

# The core is optimised as a whole, at the link. drive/base/inlining.h marks what must be quick rather than small.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ${root}/drive/*.c ${root}/models/*.c)
add_library(core OBJECT ${core_sources})
target_compile_options(core PRIVATE -flto)

add_library(board OBJECT cortex_m/cpu.c mps2/flash.c mps2/link.c mps2/timers.c)
add_library(application OBJECT application.c packed_rows.c chips/lan9252.c mps2/board.c mps2/probe.c mps2/tick.c)

function(link_with target script)
  set(scripts ${PROJECT_SOURCE_DIR}/mps2/${script} ${PROJECT_SOURCE_DIR}/mps2/memory.ld
              ${PROJECT_SOURCE_DIR}/cortex_m/sections.ld ${PROJECT_SOURCE_DIR}/pack_rows.py)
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
                     COMMAND ${PYTHON} ${PROJECT_SOURCE_DIR}/pack_rows.py ${CMAKE_OBJCOPY} ${name}.elf
                     COMMAND ${CMAKE_OBJCOPY} -O binary -R .loader -R .identity ${name}.elf ${name}.bin)
endforeach()
