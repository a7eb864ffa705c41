"""Water: describes systems and turns them into engine problems. Knows nothing of files or Qt."""
