"""Running programs and tasks, the work directory, progress and errors."""
