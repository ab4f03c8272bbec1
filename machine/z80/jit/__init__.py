"""The second tier: flow graph -> statements -> WebAssembly text -> wasmtime."""
