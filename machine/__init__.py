"""The Z80, its assembler and the MZ-80K around it."""
