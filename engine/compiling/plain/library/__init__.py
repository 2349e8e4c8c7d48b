"""Python's and NumPy's functions, written in the Python that the compiler takes.

Each gives the original's result to the last bit, and of the same type, or else gives up.
"""
