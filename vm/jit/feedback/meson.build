vm_sources += files(
  'access_recording.cpp',
  'cdata_recording.cpp',
  'flow.cpp',
  'immutability.cpp',
  'observation.cpp',
  'recording.cpp',
  'register_effects.cpp',
  'site.cpp',
)
