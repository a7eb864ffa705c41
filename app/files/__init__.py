"""Project files, inflow import and Excel export. No Qt."""
