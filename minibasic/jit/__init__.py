"""Hot BASIC loops as WebAssembly. What it cannot do, or would do wrong, is left to Python."""
