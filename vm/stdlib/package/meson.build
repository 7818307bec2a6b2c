vm_sources += files('c_libraries.cpp', 'package.cpp', 'search_paths.cpp')

# Debian keeps C modules under a folder named for the architecture, such as /usr/lib/x86_64-linux-gnu.
multiarch = run_command(cpp.cmd_array(), '-print-multiarch', check: false).stdout().strip()
if multiarch == ''
  multiarch = host_machine.cpu_family() + '-linux-gnu'
endif
configure_file(output: 'system_folders.h',
               configuration: {'PERIGEE_SYSTEM_LIBRARIES': '"/usr/lib/@0@"'.format(multiarch)})
