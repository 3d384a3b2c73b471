"""Email: the report to its readers, and trouble to the operator. Each goes once."""
