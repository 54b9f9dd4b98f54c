# SPDX-License-Identifier: MIT
project('irtos', 'c',
  version: files('VERSION'),
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'optimization=2',
                    'debug=true'])

add_project_arguments('-Wshadow', '-Wundef', '-Wvla', '-Wstrict-prototypes',
  '-Wmissing-prototypes', language: 'c')

# include/ and tests/ are links into the rest of the repository: Meson does not
# reach outside a project.
public_inc = include_directories('include')

if not meson.is_subproject()
  # Declared here and not in examples/, so that each is built as NAME.elf at
  # the top of the build directory.
  examples = [custom_target(output: 'none', command: ['touch', '@OUTPUT@'])]
  alias_target('examples', examples)
endif

if get_option('tests')
  subdir('tests')
endif
