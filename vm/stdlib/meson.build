foreach library : ['math', 'pattern', 'string', 'table']
  subdir(library)
endforeach
vm_sources += files('bit32.cpp', 'utf8.cpp')
