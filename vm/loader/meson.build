vm_sources += files(
  'code_builder.cpp',
  'code_listing.cpp',
  'constructors.cpp',
  'data_runs.cpp',
  'instruction_weights.cpp',
  'lowering.cpp',
  'open_registers.cpp',
  'patching.cpp',
)
