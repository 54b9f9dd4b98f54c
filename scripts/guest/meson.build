# SPDX-License-Identifier: MIT
#
# guest/ needs another compiler, so it is a Meson project of its own, built in
# the guest/ of this build directory.

guest_source = meson.project_source_root() / 'guest'
guest_options = []
foreach option : ['tests', 'werror']
  guest_options += '-D@0@=@1@'.format(option, get_option(option))
endforeach
build_guest = [find_program('build'), guest_source, guest_dir,
               ' '.join(guest_options)]

guest_examples = custom_target('guest-examples',
  output: 'examples.stamp',
  command: [build_guest, 'examples'],
  build_always_stale: true,
  console: true)

guest_programs = custom_target('guest-programs',
  output: 'programs.stamp',
  command: [build_guest, 'all'],
  depends: guest_examples,
  build_always_stale: true,
  build_by_default: true,
  console: true)

# The same programs on a kernel without its fast paths.
guest_c_dir = build_root / 'guest-c'
if get_option('tests')
  guest_c_programs = custom_target('guest-c-programs',
    output: 'c-programs.stamp',
    command: [find_program('build'), guest_source, guest_c_dir,
              ' '.join(guest_options + '-Dfast_paths=false'), 'all'],
    depends: guest_programs,
    build_always_stale: true,
    build_by_default: true,
    console: true)
endif
