"""Which columns are ``series``, and ``converting`` their cells to numbers."""
