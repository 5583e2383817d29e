"""Fast paths for GARCH and GJR. Each is tested against the engine's loop, and timed beside it."""
