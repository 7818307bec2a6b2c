foreach library : ['base', 'debug', 'io', 'legacy', 'luajit', 'math', 'os', 'package', 'pattern', 'string', 'table']
  subdir(library)
endforeach
vm_sources += files('auxiliary.cpp', 'bit32.cpp', 'chunk_loading.cpp', 'collector_control.cpp', 'coroutine.cpp', 'descriptors.cpp',
                    'open_libraries.cpp', 'utf8.cpp', 'warnings.cpp')
