"""The assembler and the disassembler, both drawn from the instruction table."""
