"""Arrays, linear algebra, threads, progress and errors: no statistics."""
