vm_sources += files(
  'assembler.cpp',
  'calculation.cpp',
  'generator.cpp',
  'load_folding.cpp',
  'processor.cpp',
)

vm_sources += files(host_machine.system() == 'windows' ? 'runner_windows.cpp' : 'runner_system_v.cpp')
