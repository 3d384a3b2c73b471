"""The job file: one validated group of keys for each stage. Imports neither Prefect nor numba."""
