"""What each operator and function does to its operands, whether exact or between bounds."""
