# SPDX-License-Identifier: MIT
project('app', 'c',
  meson_version: '>=1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'optimization=2',
                    'debug=true'])

# Under QEMU, irtos sees all that this kernel does. For a real board there are
# irtos_stats_dep and irtos_trace_dep, and irtos_debug_dep checks each call.
kernel = subproject('irtos').get_variable('irtos_dep')

executable('app.elf', 'main.c', dependencies: kernel)
