"""What a person touches: the command line, files and the window."""
