"""Where a table is among the rows (``layout.py`` first), and whether it is wide or long."""
