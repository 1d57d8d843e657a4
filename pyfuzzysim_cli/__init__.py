"""The ``pyfuzzysim`` command. Nothing here is a public Python interface.

This is a package of its own so that ``--help`` need not wait for pandas to load.
"""
