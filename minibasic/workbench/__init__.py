"""The REPL and what surrounds the language: editing, help, the monitor and the profiler."""
