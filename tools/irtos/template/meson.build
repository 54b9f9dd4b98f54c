# SPDX-License-Identifier: MIT
project('app', 'c',
  meson_version: '>=1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'optimization=2',
                    'debug=true'])

# irtos_trace_dep records a timeline. irtos_dep is the fastest,
# irtos_stats_dep keeps more statistics, and irtos_debug_dep checks each call.
kernel = subproject('irtos').get_variable('irtos_trace_dep')

executable('app.elf', 'main.c', dependencies: kernel)
