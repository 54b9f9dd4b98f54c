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

spin = files('../tests/spin.S')
foreach name : ['accuracy', 'idle', 'scale']
  executable(name + '.elf', name + '.c', spin, dependencies: irtos_dep)
endforeach

# The same bare-metal loops for our board and for a stock one.
foreach board, address : {'smdk2800': '0x08010000', 'versatilepb': '0x10000'}
  foreach loop : ['start', 'compute', 'poll', 'interrupt']
    executable(board + '-' + loop + '.elf', 'board.S',
      c_args: ['-DBOARD_' + board, '-DLOOP_' + loop],
      link_args: ['-nostdlib', '-Wl,-Ttext=' + address])
  endforeach
endforeach
