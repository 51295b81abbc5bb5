"""What a conversion asks of the machine: child processes, threads and imports."""
