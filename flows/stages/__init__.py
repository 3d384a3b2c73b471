"""Each stage of a run as a plain function, which the flows wrap as tasks and the quick commands call."""
