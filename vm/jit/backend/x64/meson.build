vm_sources += files(
  'assembler.cpp',
  'calculation.cpp',
  'generator.cpp',
  'load_folding.cpp',
  'processor.cpp',
)
