"""Run folders: built aside, published by a rename, and read again by later runs."""
