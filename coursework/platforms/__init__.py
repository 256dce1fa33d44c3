"""What comes from a teaching platform, and what goes back to it.

Read ``changes.py`` first: it alone decides what an upload may change. ``canvas.py``, ``moodle.py``
and ``gradescope.py`` know the layouts. On the way in, ``exports.py`` reads a ``roster.py``, and
``matching.py`` says whose the files of ``downloads.py`` are.
"""
