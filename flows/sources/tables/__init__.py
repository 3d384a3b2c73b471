"""Reads tables as people keep them. Where two readings give different numbers, it asks."""
