"""Our own files: instances, lines, runs, checkpoints and configs."""
