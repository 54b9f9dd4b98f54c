# SPDX-License-Identifier: MIT

# speed-NAME.elf is the same program on another build of the kernel.
speed = static_library('speed', 'speed.c', 'wrappers.c', 'print.c',
  include_directories: public_inc)
foreach suffix, dep : {
  '': irtos_dep,
  '-unaccounted': irtos_unaccounted_dep,
  '-stats': irtos_stats_dep,
  '-trace': irtos_trace_dep,
}
  executable(f'speed@suffix@.elf',
    link_whole: speed,
    dependencies: dep,
    link_args: '-Wl,-Map=' + meson.current_build_dir() / f'speed@suffix@.map')
  if suffix != '-unaccounted'
    executable(f'events@suffix@.elf', 'events.c', 'print.c', dependencies: dep)
  endif
endforeach
executable('speed-cmsis.elf', 'wrappers-cmsis.c',
  objects: speed.extract_objects('speed.c', 'print.c'),
  dependencies: irtos_dep)

# A whole application, with and without a trace that is sent.
executable('plant.elf', 'plant.c', dependencies: irtos_dep)
executable('plant-trace.elf', 'plant.c', dependencies: irtos_trace_dep)

spin = files('../tests/spin.S')
foreach name : ['accuracy', 'idle', 'latency', 'scale']
  executable(name + '.elf', name + '.c', 'print.c', spin,
    dependencies: irtos_dep)
endforeach

# The same bare-metal loops for our board and for a stock one.
foreach board, address : {'smdk2800': '0x08010000', 'versatilepb': '0x10000'}
  foreach loop : ['start', 'compute', 'poll', 'interrupt']
    executable(board + '-' + loop + '.elf', 'board.S',
      c_args: ['-DBOARD_' + board, '-DLOOP_' + loop],
      link_args: ['-nostdlib', '-Wl,-Ttext=' + address])
  endforeach
endforeach

executable('stores.elf', 'stores.S',
  link_args: ['-nostdlib', '-Wl,-Ttext=0x08010000'])
