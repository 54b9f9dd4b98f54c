# SPDX-License-Identifier: MIT

test('counts',
  executable('counts-test', 'counts-test.c',
    include_directories: include_directories('../../guest/kernel'),
    dependencies: glib_dep),
  protocol: 'tap',
  suite: 'unit')
