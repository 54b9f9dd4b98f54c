# SPDX-License-Identifier: MIT

# speed-NAME.elf is the same program on another build of the kernel.
speed = static_library('speed', 'speed.c', 'wrappers.c',
  include_directories: public_inc)
foreach name, dep : {
  'speed': irtos_dep,
  'speed-unaccounted': irtos_unaccounted_dep,
  'speed-stats': irtos_stats_dep,
  'speed-trace': irtos_trace_dep,
}
  executable(name + '.elf',
    link_whole: speed,
    dependencies: dep,
    link_args: '-Wl,-Map=' + meson.current_build_dir() / name + '.map')
endforeach
