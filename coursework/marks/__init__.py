"""From outcomes to the sheet that the instructor marks, and from there to totals and uploads.

``reports.py`` writes the sheet. For the way back, read ``totals.py`` first: ``sheets.py`` finds
what was typed, ``owners.py`` whose each row is, ``merging.py`` joins late and regraded work,
``results.py`` adds it up, and ``uploads.py`` takes it to the platform's column.
"""
