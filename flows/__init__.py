"""Everything in Wabak that touches the world: files, the network, Prefect, pages and mail."""

import os

# Prefect reads these when it is imported, and would otherwise call home.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT", "false")
