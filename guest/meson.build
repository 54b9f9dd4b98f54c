# SPDX-License-Identifier: MIT
project('irtos', 'c',
  version: files('VERSION'),
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'optimization=2',
                    'debug=true'])

add_project_arguments('-Wshadow', '-Wundef', '-Wvla', '-Wstrict-prototypes',
  '-Wmissing-prototypes', language: 'c')

if not get_option('fast_paths')
  add_project_arguments('-DMK_FAST_PATHS=0', language: 'c')
endif

# include/ and tests/ are links into the rest of the repository: Meson does not
# reach outside a project.
public_inc = include_directories('include')

# From the lowest layer up. The files at the top of kernel/, port/ and board/
# list them again, for builds without Meson.
sources = files(
  'common/cpu.c',
  'board/smdk2800/chip.c',
  'board/smdk2800/intc.c',
  'board/smdk2800/start.S',
  'board/smdk2800/fast-irq.S',
  'port/armv4t/bits.c',
  'port/armv4t/context.c',
  'port/armv4t/dispatch.c',
  'port/armv4t/exception.c',
  'port/armv4t/lockdown.c',
  'port/armv4t/mmu.c',
  'port/armv4t/offsets.c',
  'port/armv4t/calibrate.S',
  'port/armv4t/fiq.S',
  'port/armv4t/irq.S',
  'port/armv4t/panic.S',
  'port/armv4t/reset.S',
  'port/armv4t/switch.S',
  'port/armv4t/tasks.S',
  'port/armv4t/vectors.S',
  'port/armv4t/fast/copy.S',
  'port/armv4t/fast/objects.S',
  'port/armv4t/fast/switch.S',
  'port/armv4t/fast/trace.S',
  'kernel/time/account.c',
  'kernel/time/clock.c',
  'kernel/sched/critical.c',
  'kernel/sched/dispatch.c',
  'kernel/sched/duration.c',
  'kernel/sched/end.c',
  'kernel/sched/interrupt.c',
  'kernel/sched/levels.c',
  'kernel/sched/list.c',
  'kernel/sched/schedule.c',
  'kernel/sched/task.c',
  'kernel/sched/tick.c',
  'kernel/sched/time-slice.c',
  'kernel/sched/wait.c',
  'kernel/sync/create.c',
  'kernel/sync/entries.c',
  'kernel/sync/flags.c',
  'kernel/sync/mutex.c',
  'kernel/sync/pool.c',
  'kernel/sync/queue.c',
  'kernel/sync/queue-ends.c',
  'kernel/sync/queue-priority.c',
  'kernel/sync/semaphore.c',
  'kernel/sync/stream.c',
  'kernel/sync/task-flags.c',
  'kernel/sync/timer.c',
  'kernel/sync/waitset.c',
  'kernel/sync/work.c',
  'kernel/usage/budget.c',
  'kernel/usage/period.c',
  'kernel/usage/snapshot.c',
  'kernel/usage/stats.c',
  'kernel/usage/stopwatch.c',
  'kernel/report/encode.c',
  'kernel/report/ended.c',
  'kernel/report/marks.c',
  'kernel/report/monitor.c',
  'kernel/report/packet.c',
  'kernel/report/plain.c',
  'kernel/report/print.c',
  'kernel/report/report.c',
  'kernel/report/row.c',
  'kernel/report/sender.c',
  'kernel/report/trace.c',
  'kernel/report/usage-print.c',
  'kernel/system/deadlock.c',
  'kernel/system/fault-hook.c',
  'kernel/system/start.c',
  'kernel/system/status.c',
  'kernel/system/stop.c',
  'drivers/console-in.c',
  'drivers/console-out.c',
  'board/smdk2800/drivers/fiq.c',
  'board/smdk2800/drivers/flash-amd.c',
  'board/smdk2800/drivers/flash-cfi.c',
  'board/smdk2800/drivers/flash-intel.c',
  'board/smdk2800/drivers/flash.c',
  'board/smdk2800/drivers/gpio.c',
  'board/smdk2800/drivers/led.c',
  'board/smdk2800/drivers/switch.c',
  'board/smdk2800/drivers/timer2.c',
  'cmsis/delay.c',
  'cmsis/flags.c',
  'cmsis/kernel.c',
  'cmsis/mutex.c',
  'cmsis/object.c',
  'cmsis/pool.c',
  'cmsis/queue.c',
  'cmsis/semaphore.c',
  'cmsis/thread.c',
  'cmsis/timer.c',
)

# These take the place of parts of newlib, so they are linked whole.
libc_sources = files(
  'libc/abort.c',
  'libc/atomics.c',
  'libc/cxx.c',
  'libc/lines.c',
  'libc/locks.c',
  'libc/reent.c',
  'libc/streams.c',
  'libc/syscalls.c',
  'libc/task-end.c',
  'libc/tls.c',
)
linker_script = meson.current_source_dir() / 'board/smdk2800.ld'

# A subproject gets its parent's optimisation, and Meson's default is none. The
# kernel's own stacks and its stated costs count on some.
optimised = (get_option('optimization') in ['0', 'plain']
             ? ['optimization=2'] : [])

# One library for each set of options, as irtos_dep, irtos_stats_dep and so on.
# Only the benchmarks use the one without accounting.
variants = {
  'irtos': [],
  'irtos-stats': ['-DMK_STATS=1'],
  'irtos-trace': ['-DMK_TRACE=1'],
  'irtos-debug': ['-DMK_DEBUG=1'],
  'irtos-unaccounted': ['-DMK_ACCOUNTING=0'],
}
foreach name, options : variants
  common = {
    'c_args': options + ['-ffunction-sections', '-fdata-sections'],
    'include_directories': public_inc,
    'override_options': optimised + ['b_lto=false'],
    'build_by_default': name == 'irtos' and not meson.is_subproject(),
  }
  library = static_library(name, sources,
    link_depends: linker_script,
    kwargs: common)
  libc_library = static_library(name + '-libc', libc_sources, kwargs: common)
  dep = declare_dependency(
    include_directories: public_inc,
    link_whole: libc_library,
    link_with: library,
    link_args: ['-nostartfiles', '-T', linker_script, '-Wl,--gc-sections',
                '-lc'])
  set_variable(name.underscorify() + '_dep', dep)
  meson.override_dependency(name, dep)
endforeach

# Declared here and not in examples/, so that each is built as NAME.elf at the
# top of the build directory. NAME.bin is the same as a flash image.
if not meson.is_subproject()
  objcopy = find_program('objcopy')
  examples = []
  foreach name : ['control', 'inversion', 'panel', 'paper', 'segments']
    elf = executable(name + '.elf', 'examples' / name + '.c',
      dependencies: irtos_dep)
    examples += [elf, custom_target(output: name + '.bin', input: elf,
      command: [objcopy, '-O', 'binary', '@INPUT@', '@OUTPUT@'],
      build_by_default: true)]
  endforeach

  bare_metal = meson.current_source_dir() / 'examples/bare-metal'
  bare_metal_link_args = ['-nostdlib', '-Wl,--no-warn-rwx-segments',
                          '-T', bare_metal / 'flash.ld']
  elf = executable('calibrate.elf', bare_metal / 'start.S',
    'examples/calibrate.c',
    c_args: '-ffreestanding',
    link_args: bare_metal_link_args,
    link_depends: bare_metal / 'flash.ld')
  examples += [elf, custom_target(output: 'calibrate.bin', input: elf,
    command: [objcopy, '-O', 'binary', '@INPUT@', '@OUTPUT@'],
    build_by_default: true)]
  alias_target('examples', examples)
endif

if get_option('tests')
  guest_inc = include_directories('.')
  bare_metal_inc = include_directories('examples/bare-metal')
  subdir('bench')
  subdir('tests')
endif
