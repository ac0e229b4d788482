__version__ = "0.1.0"
# Of the JSON results. A file states the oldest format that can hold it, so that an older reader
# refuses only what it would misread.
FORMAT_VERSION = 1
RINGS_FORMAT_VERSION = 2  # of several rings to a bed; each property names its own
NEWEST_FORMAT_VERSION = 2
