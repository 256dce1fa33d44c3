"""From files, as their publishers give them, to one table of series.

    bytes -> formats/ -> rows -> shape/ -> cells -> time/ -> index -> values/ -> series

Read ``files.py`` first, then ``tables.py``, which finds a file's tables, and ``tidy.py``, which
takes one through these steps. Each step acts on what the file proves or the user said. Otherwise
it records a doubt, which becomes a warning, or refuses and names the option that settles it.
"""
