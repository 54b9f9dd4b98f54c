# SPDX-License-Identifier: MIT

qtest_deps = [qtest_dep, reader_dep]
qtest_support = static_library('support', 'guest.c', dependencies: qtest_deps)

qtests = {}
foreach name : [
  'cortex-m-bench',
  'cortex-m-timer',
  'irtos-cases',
  'irtos-drivers',
  'irtos-figures',
  'irtos-usage',
  's3c2800-icount',
  's3c2800-firmware',
  's3c2800-snapshot',
  's3c2800-soc',
  's3c2800-timer',
  's3c2800-uart',
  'stm32',
]
  qtests += {name: executable(name + '-test', name + '-test.c',
    link_with: qtest_support,
    dependencies: qtest_deps)}
endforeach

# QEMU's own tests of every machine and device.
foreach name : ['device-introspect-test', 'qom-test', 'test-hmp']
  qtests += {name: find_program('sh')}
endforeach

foreach name, program : qtests
  generic = name.contains('test')
  guests = {name: guest_dir}
  if name.startswith('irtos-')
    guests += {name + '-c': guest_c_dir}
  endif
  foreach test_name, directory : guests
    test(test_name, program,
      args: (generic ? ['-c', 'exec "$0" "$@"', qemu_kit / 'qtest' / name] : [])
            + ['--tap', '-k'],
      # libqtest puts this path in a shell command, unquoted.
      env: test_env + {'QTEST_QEMU_BINARY': './bin/qemu-system-arm',
                       'IRTOS_GUEST_DIR': directory},
      workdir: build_root,
      depends: [test_depends, libqtest],
      protocol: 'tap',
      suite: 'qtest',
      timeout: 900)
  endforeach
endforeach
