vm_sources += files(
  'baseline.cpp',
  'baseline_code.cpp',
  'call_templates.cpp',
  'loop_templates.cpp',
  'operator_templates.cpp',
  'return_templates.cpp',
  'runtime_calls.cpp',
  'table_templates.cpp',
  'variable_templates.cpp',
  'writer.cpp',
)
# Unlike the rest of the back end, these are compiled for speed, and are inlined into the templates.
vm_sources += files('../backend/sections.cpp', '../backend' / jit_backends[host_machine.cpu_family()] / 'macro_assembler.cpp')
