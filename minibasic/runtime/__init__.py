"""What compiled lines run on: variables, control flow, memory, input and output."""
