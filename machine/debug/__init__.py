"""Tools for looking at machine code as it runs: the monitor and the profiler."""
