"""The most that is taken on. Each is far above what a survey holds, and is checked before work."""

from ohmstrata._errors import InputError

FILE_BYTES = 1_000_000_000  # also for a workbook once unpacked
WORKBOOK_CELLS = 50_000_000
SAMPLES = 5_000_000  # depths of a log
BEDS = 100_000
LAYERS = 200
READINGS = 10_000  # of a sounding


def require_within(what: str, count: float, limit: int) -> None:
    if count > limit:
        raise InputError(f"{what}: {count:,.0f} is above the limit of {limit:,}")
