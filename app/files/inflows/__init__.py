"""Reading flow records from the files that operators have."""
