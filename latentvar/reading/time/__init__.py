"""Which ``columns`` tell the time, their ``index``, its ``clocks`` and its ``frequency``."""
