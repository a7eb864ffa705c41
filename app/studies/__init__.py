"""Each study takes a project to a report, for the window and the command line alike."""
