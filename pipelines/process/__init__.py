"""What every command needs as it runs: the lock, progress, signals and faults."""
