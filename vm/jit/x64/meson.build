vm_sources += files(
  'assembler.cpp',
  'calculation.cpp',
  'generator.cpp',
  'processor.cpp',
)
