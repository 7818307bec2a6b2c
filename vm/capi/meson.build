lua_header_template = files('include/lua.h.in')
api_headers = {}
api_releases = {}
subdir('lua5.3')
subdir('lua5.4')
subdir('lua5.5')

# One implementation serves all dialects. Its functions call each other directly, although they are exported.
api_library = static_library('perigee_capi',
                             'arguments.cpp', 'border.cpp', 'buffers.cpp', 'builtin_pointers.cpp', 'calls.cpp',
                             'chunks.cpp', 'coroutines.cpp', 'debug.cpp', 'functions.cpp', 'hooks.cpp', 'messages.cpp',
                             'modules.cpp', 'objects.cpp', 'operators.cpp', 'references.cpp', 'slots.cpp', 'stack.cpp',
                             'standard_libraries.cpp', 'states.cpp', 'tables.cpp', 'userdata.cpp', 'values.cpp',
                             'perigee_modules.cpp',
                             cpp_args: vm_tuning + cpp.get_supported_arguments('-fno-semantic-interposition'),
                             include_directories: api_headers['5.4'], implicit_include_directories: false,
                             override_options: ['unity=on', 'unity_size=100'], dependencies: [compiler, vm])

# What a command needs to load C modules.
command_flavor = static_library('perigee_command_flavor', 'command_flavor.cpp',
                                include_directories: api_headers['5.4'], implicit_include_directories: false,
                                dependencies: vm)
c_modules = declare_dependency(link_whole: [api_library, command_flavor],
                               link_args: '-Wl,--dynamic-list=' + meson.current_source_dir() / 'command.exports',
                               dependencies: [compiler, vm])

# The pkg-config files find the prefix from their own place, so an installation can be moved.
way_to_prefix = ['..']
foreach folder : get_option('libdir').split('/')
  way_to_prefix += '..'
endforeach
host_libraries = ['-lstdc++', '-lm', '-ldl']
pkgconfig_folder = get_option('libdir') / 'pkgconfig'

seal_library = [find_program(meson.project_source_root() / 'scripts/support/seal_library.sh'),
                find_program('nm'), find_program('objcopy')]
behind_api = [vm_library, codegen_library, syntax_library, bytecode_library, support_library]

static_lua = {}
shared_lua = {}
foreach dialect, headers : api_headers
  name = 'lua' + dialect
  flavor = static_library('perigee_flavor_' + name, 'library_flavor.cpp',
                          include_directories: headers, implicit_include_directories: false, dependencies: vm)
  parts = [flavor, api_library]
  exports = name / 'exports.map'

  # These have the names of Debian's libraries, so they lie where the loader does not look by itself.
  shared_lua += {dialect: shared_library(name, link_whole: parts, dependencies: dl, soversion: '0', version: '0.0.0',
                                         link_args: ['-Wl,--version-script=' + meson.current_source_dir() / exports,
                                                     '-Wl,-Bsymbolic-functions'],
                                         link_depends: exports,
                                         install: true, install_dir: get_option('libdir') / 'perigee')}

  sealed = custom_target(output: name + '.o',
                         command: [seal_library, shared_lua[dialect], '@OUTPUT@', cpp.cmd_array(),
                                   '-Wl,--whole-archive', parts, '-Wl,--no-whole-archive', behind_api])
  static_lua += {dialect: static_library(name, sealed, link_language: 'cpp', install: true)}

  # An installation finds this before the archive. In the build it must not take the shared library's place.
  link_script = configure_file(input: 'liblua.ld.in', output: name + '.ld',
                               configuration: {'DIALECT': dialect, 'LIBRARIES': ' '.join(host_libraries)})
  install_data(link_script, rename: 'lib' + name + '.so', install_dir: get_option('libdir'))

  install_headers('include/lauxlib.h', 'include/lua.hpp', 'include/luaconf.h', 'include/lualib.h',
                  'include/perigee.h', subdir: name)
  configure_file(input: 'lua.pc.in', output: name + '.pc', install_dir: pkgconfig_folder,
                 configuration: {'PREFIX': '/'.join(way_to_prefix), 'LIBDIR': get_option('libdir'),
                                 'INCLUDEDIR': get_option('includedir'), 'DIALECT': dialect,
                                 'RELEASE': api_releases[dialect], 'VERSION': meson.project_version(),
                                 'LIBRARIES': ' '.join(host_libraries)})
  foreach debian_alias : ['lua-' + dialect, name.replace('.', '')]
    install_symlink(debian_alias + '.pc', pointing_to: name + '.pc', install_dir: pkgconfig_folder)
  endforeach
endforeach
