# SPDX-License-Identifier: MIT
#
# find_package(irtos) gives one target for each build of the kernel. Link a
# program with one of them:
#
#   irtos::irtos   the kernel
#   irtos::stats   with MK_STATS
#   irtos::trace   with MK_TRACE
#   irtos::debug   with MK_DEBUG
#
# The kernel is compiled in your build, with your compiler and C library. Only
# the targets that you link are compiled. A build with no type gets -O2 -g.

if(CMAKE_VERSION VERSION_LESS 3.21)
  set(irtos_FOUND FALSE)
  set(irtos_NOT_FOUND_MESSAGE "iRTOS needs CMake 3.21 or later.")
  return()
endif()
cmake_policy(VERSION 3.21)
include("${CMAKE_CURRENT_LIST_DIR}/kernel-directory.cmake")
if(TARGET irtos::irtos)
  return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/languages.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/default-flags.cmake")

execute_process(COMMAND "${CMAKE_C_COMPILER}" -dumpmachine
  OUTPUT_VARIABLE _irtos_machine ERROR_QUIET)
if(NOT _irtos_machine MATCHES "^arm.*-eabi")
  set(irtos_FOUND FALSE)
  set(irtos_NOT_FOUND_MESSAGE "${CMAKE_C_COMPILER} does not compile for \
bare-metal ARM. Configure a new build directory with --toolchain \
${CMAKE_CURRENT_LIST_DIR}/arm920t.cmake")
  return()
endif()

# Usage: _irtos_add_build(NAME [DEFINITION...])
function(_irtos_add_build name)
  set(top "${irtos_KERNEL_DIR}")
  set(cpu -mcpu=arm920t -mfloat-abi=soft)
  set(optimised "$<CONFIG:Release,RelWithDebInfo,MinSizeRel>")

  # The path itself may have characters that a pattern gives a meaning to.
  string(REGEX REPLACE "([[*?])" "[\\1]" in "${top}")
  file(GLOB sources CONFIGURE_DEPENDS "${in}/board/*.[cS]" "${in}/port/*.[cS]"
    "${in}/common/*.c" "${in}/kernel/*/*.c" "${in}/drivers/*.c"
    "${in}/cmsis/*.c")
  file(GLOB libc_sources CONFIGURE_DEPENDS "${in}/libc/*.c")

  add_library(irtos-${name}-kernel STATIC EXCLUDE_FROM_ALL ${sources})

  # These take the place of parts of newlib, so they are linked whole.
  add_library(irtos-${name}-libc OBJECT EXCLUDE_FROM_ALL ${libc_sources})

  # The kernel's own stacks and its stated costs count on some optimisation.
  # irtos reads its types and its frames from the debugging information.
  foreach(part irtos-${name}-kernel irtos-${name}-libc)
    target_include_directories(${part} PRIVATE "${top}/include")
    target_compile_definitions(${part} PRIVATE ${ARGN})
    target_compile_options(${part} PRIVATE ${cpu} -marm -g -fno-lto
      -ffunction-sections -fdata-sections "$<$<NOT:${optimised}>:-O2>")
    set_target_properties(${part} PROPERTIES
      C_STANDARD 11 C_EXTENSIONS ON UNITY_BUILD OFF
      INTERPROCEDURAL_OPTIMIZATION OFF POSITION_INDEPENDENT_CODE OFF)
  endforeach()

  set(script "${top}/board/smdk2800.ld")
  add_library(irtos-${name} INTERFACE)
  target_include_directories(irtos-${name} INTERFACE "${top}/include")
  target_compile_options(irtos-${name} INTERFACE ${cpu})
  target_link_options(irtos-${name} INTERFACE ${cpu} -nostartfiles
    "-T${script}" LINKER:--gc-sections,--undefined=main)
  target_link_libraries(irtos-${name} INTERFACE irtos-${name}-libc
    $<TARGET_OBJECTS:irtos-${name}-libc> irtos-${name}-kernel)
  set_target_properties(irtos-${name} PROPERTIES
    INTERFACE_LINK_DEPENDS "${script}")

  # install(EXPORT) refers to an imported target by name. It would want an
  # alias's own target in the export set.
  add_library(irtos::${name} INTERFACE IMPORTED GLOBAL)
  target_link_libraries(irtos::${name} INTERFACE irtos-${name})
endfunction()

_irtos_add_build(irtos)
_irtos_add_build(stats MK_STATS=1)
_irtos_add_build(trace MK_TRACE=1)
_irtos_add_build(debug MK_DEBUG=1)
