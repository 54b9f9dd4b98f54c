# SPDX-License-Identifier: MIT

test('counts',
  executable('counts-test', 'counts-test.c',
    include_directories: public_inc,
    dependencies: glib_dep),
  protocol: 'tap',
  suite: 'unit')

test('timer2',
  executable('timer2-test', 'timer2-test.c', dependencies: glib_dep),
  protocol: 'tap',
  suite: 'unit')

overlay = '../../qemu-s3c2800'
test('cycles',
  executable('cycles-test', 'cycles-test.c',
    overlay / 'hw/misc/s3c2800_bus.c',
    overlay / 'target/arm/tcg/arm920t-cache.c',
    overlay / 'target/arm/tcg/arm920t-memory.c',
    overlay / 'target/arm/tcg/arm920t-pipeline.c',
    include_directories: include_directories(overlay, overlay / 'include',
                                             '../../qemu-common/include'),
    dependencies: qtest_dep),
  protocol: 'tap',
  suite: 'unit')
