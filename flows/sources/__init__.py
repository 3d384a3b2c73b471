"""From a path or URL to each region's cleaned counts: pull, read, clean.

Imports neither Prefect nor numba.
"""
