vm_sources += files(
  'assembler.cpp',
  'calculation.cpp',
  'generator.cpp',
  'immediates.cpp',
  'processor.cpp',
  'selection.cpp',
)
