// An empty program, for timing a start.
