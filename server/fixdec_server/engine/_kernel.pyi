from . import interface

INSTRUCTIONS: str
Arithmetic: type[interface.Arithmetic]
