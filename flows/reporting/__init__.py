"""From results to what people read: sentences, tables, charts and pages."""
