__version__ = "0.1.0"
# Of the JSON results. It rises only with a change that an older reader would misread.
FORMAT_VERSION = 1
