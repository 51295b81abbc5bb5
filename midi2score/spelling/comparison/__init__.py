"""Compare spellers on music whose spelling is known."""
