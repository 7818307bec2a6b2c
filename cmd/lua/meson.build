# A short run is mostly page faults. These options leave fewer pages to map.
quick_start = cpp.get_supported_link_arguments('-Wl,--gc-sections', '-Wl,-z,noseparate-code')
# Packed relocations take a few hundred bytes in place of many pages. A C library that names them can apply them.
if cpp.has_header_symbol('elf.h', 'DT_RELR')
  quick_start += cpp.get_supported_link_arguments('-Wl,-z,pack-relative-relocs')
endif
linker_script = 'seldom_used.ld'
if host_machine.system() != 'windows' and cpp.get_linker_id() == 'ld.bfd' and get_option('b_sanitize') == 'none'
  quick_start += '-Wl,-T,' + meson.current_source_dir() / linker_script
endif

lua_command = executable('lua', 'jit_options.cpp', 'long_options.cpp', 'main.cpp', 'options.cpp', 'script.cpp',
                         'session.cpp', 'termination.cpp',
                         dependencies: [bundles, c_modules, chunk_saving, command_common, debugger, repl, tools],
                         override_options: small_code, link_args: quick_start, link_depends: linker_script,
                         pie: true, install: true)

# A zip has no links.
if host_machine.system() == 'windows'
  subdir_done()
endif
foreach dialect : api_dialects
  install_symlink('lua' + dialect, pointing_to: 'lua', install_dir: get_option('bindir'))
endforeach
install_symlink('luajit', pointing_to: 'lua', install_dir: get_option('bindir'))
