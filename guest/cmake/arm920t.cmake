# SPDX-License-Identifier: MIT
#
# CMake toolchain file for the ARM920T, with GCC and newlib. With it,
# find_package(irtos) finds the package in this directory.

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)

set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_CXX_COMPILER arm-none-eabi-g++)
set(CMAKE_ASM_COMPILER arm-none-eabi-gcc)
foreach(language C CXX ASM)
  set(CMAKE_${language}_FLAGS_INIT "-mcpu=arm920t -mfloat-abi=soft")
endforeach()

# No program links without a kernel, so CMake's own checks only compile.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

set(irtos_DIR "${CMAKE_CURRENT_LIST_DIR}" CACHE PATH
  "The directory of irtos-config.cmake")
