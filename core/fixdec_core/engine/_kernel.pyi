from . import buffers, interface

INSTRUCTIONS: str
Arithmetic: type[interface.Arithmetic]
Buffers: type[buffers.Buffers]
