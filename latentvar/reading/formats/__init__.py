"""From bytes to rows of cells. ``content.py`` tells which of the other files reads them."""
