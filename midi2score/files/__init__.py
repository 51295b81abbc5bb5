"""Put the output on disk, whole or not at all."""
