"""`wabak check`."""

from flows.cli.console import result, say
from flows.cli.options import DEFAULT_READING, Reading


def check(source: str, /, *, reading: Reading = DEFAULT_READING) -> None:
    """Print the cleaned table, and say how the source was read and what was repaired.

    Parameters
    ----------
    source
        A table, a folder of tables or the ministry's repository: a path or a URL.
    """
    from flows.csv_files import clean_csv
    from flows.sources.cleaning import clean

    dataset, reference = reading.load(source)
    regions = [clean(raw, reference) for raw in dataset.regions if raw.dates[0].item() <= reference]
    findings = [str(finding) for region in regions for finding in region.findings]
    say("\n".join(dataset.reading))
    say("\n  ".join([f"Findings: {len(findings) or 'none'}", *findings]))
    result(clean_csv(region.observations for region in regions))
