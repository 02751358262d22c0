from . import Implementation

INSTRUCTIONS: str
Arithmetic: type[Implementation]
