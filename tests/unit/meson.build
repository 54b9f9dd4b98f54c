# SPDX-License-Identifier: MIT

test('counts',
  executable('counts-test', 'counts-test.c',
    include_directories: public_inc,
    dependencies: glib_dep),
  protocol: 'tap',
  suite: 'unit')
