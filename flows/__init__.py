"""Everything in Wabak that touches the world: files, the network, Prefect, pages and mail."""
