"""From a student's files to the outcome of each test.

Read ``grading.py`` first. ``submissions.py`` chooses the notebook, and one of the ``workers.py`` is
a ``supervisor.py`` that forks a ``runner.py`` for it.
"""
