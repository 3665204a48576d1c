"""The measured programs, each run as ``python -m benchmarks.programs.NAME``.

Each imports only the system that it measures.
"""
