"""The most that is taken on. Each is far above what a survey holds, and is checked before work."""

from ohmstrata._errors import InputError

FILE_BYTES = 1_000_000_000  # of a log or a result
WORKBOOK_BYTES = 400_000_000  # of a log's workbook, once unpacked
SMALL_FILE_BYTES = 50_000_000  # of soundings, tops or beds, packed or not
CELLS = 50_000_000  # of a text table or a sheet
SAMPLES = 5_000_000  # depths of a log
CURVES = 10_000
VALUES = 250_000_000  # depths times curves
BEDS = 100_000
LAYERS = 200
READINGS = 10_000  # of a sounding
SURVEY_ROWS = 200_000  # of a table of soundings


def require_log_size(source: str, samples: int, curves: int) -> None:
    require_within(f"{source}, samples", samples, SAMPLES)
    require_within(f"{source}, curves", curves, CURVES)
    require_within(f"{source}, values", samples * curves, VALUES)


def require_within(what: str, count: float, limit: int) -> None:
    if count > limit:
        raise InputError(f"{what}: {count:,.0f} is above the limit of {limit:,}")
