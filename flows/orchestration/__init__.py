"""Prefect's side of things: its server, task runners, deployments and artifacts."""
