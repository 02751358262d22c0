"""Values that are known only between bounds. Each file builds on those before it:

floating (rounding to significant digits), estimates (roots, exp and ln of one number, with proven
errors), bounds (operators on bounds), precision (how many digits to try next), functions (roots,
powers, exp and ln on bounds), one_root (exact forms, where bounds cannot decide), and pi.
"""
