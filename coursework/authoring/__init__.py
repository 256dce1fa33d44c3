"""From masters to what students are handed.

Read ``build.py`` first. It fills ``masters.py`` with the numbers of ``variants.py``, and makes
handouts, pages and the kit. ``capstone.py`` gives each student a ``mystery.py`` with ``faults.py``.
"""
