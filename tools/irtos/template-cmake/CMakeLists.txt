# SPDX-License-Identifier: MIT
cmake_minimum_required(VERSION 3.21)
set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "The kind of build")
project(app C)

# The toolchain file leads to the kernel in subprojects/irtos.
find_package(irtos REQUIRED)

add_executable(app.elf main.c)
target_compile_options(app.elf PRIVATE -Wall -Wextra)

# Under QEMU, irtos sees all that this kernel does. For a real board there are
# irtos::stats and irtos::trace, and irtos::debug checks each call.
target_link_libraries(app.elf PRIVATE irtos::irtos)
