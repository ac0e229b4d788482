"""The least that it takes to write DLIS (RP66 v1) and LIS 79, so that tests can make their own."""

import math
import struct

_FLOAT, _UVARI, _IDENT, _ASCII, _OBNAME = 2, 18, 19, 20, 23


def _ident(text):
    return bytes([len(text)]) + text.encode("latin-1")


def _name(text, copy=0):
    return bytes([1, copy]) + _ident(text)


def _attribute(code, values, unit=""):
    encode = {_FLOAT: struct.Struct(">f").pack, _UVARI: lambda v: bytes([v]), _OBNAME: bytes}
    body = b"".join(map(encode.get(code, _ident), values))
    return bytes([0x2F, len(values), code]) + _ident(unit) + body


def _segment(kind, body, explicit=True):
    padding = max(12 - len(body), 1)
    padding += (len(body) + padding) % 2
    body += bytes([padding]) * padding
    segment = struct.pack(">HBB", len(body) + 4, 0x81 if explicit else 0x01, kind) + body
    return struct.pack(">H", len(segment) + 4) + b"\xff\x01" + segment


def _set(kind, title, labels, objects):
    template = b"".join(b"\x30" + _ident(label) for label in labels)
    rows = b"".join(b"\x70" + name + b"".join(attributes) for name, *attributes in objects)
    return _segment(kind, b"\xf0" + _ident(title) + template + rows)


def dlis_file(*logical_files):
    return b"   1V1.00RECORD08192" + b"test".ljust(60) + b"".join(logical_files)


def dlis_logical_file(frames, *, well="A-1", parameters=(), index_type="BOREHOLE-DEPTH", zones=()):
    """Each frame maps "NAME.unit" to values or rows. A parameter is name, value, unit.

    A zone is domain, top, base, unit. With zones, a parameter has a list of one value for each.
    """
    out = _set(0, "FILE-HEADER", ["ID"], [(_name("0"), _attribute(_ASCII, ["test"]))])
    out += _set(1, "ORIGIN", ["WELL-NAME"], [(_name("O"), _attribute(_ASCII, [well]))])
    if zones:
        rows = [
            (
                _name(f"Z{k}"),
                _attribute(_IDENT, [domain]),
                *(_attribute(_FLOAT, [e], unit) for e in ends),
            )
            for k, (domain, *ends, unit) in enumerate(zones)
        ]
        out += _set(5, "ZONE", ["DOMAIN", "MINIMUM", "MAXIMUM"], rows)
        named = _attribute(_OBNAME, [row[0] for row in rows])
        values = [(_name(n), _attribute(_FLOAT, v, unit), named) for n, v, unit in parameters]
        out += _set(5, "PARAMETER", ["VALUES", "ZONES"], values)
    elif parameters:
        values = [
            (_name(name), _attribute(_ASCII if isinstance(value, str) else _FLOAT, [value], unit))
            for name, value, unit in parameters
        ]
        out += _set(5, "PARAMETER", ["VALUES"], values)
    channels, definitions, data = [], [], b""
    for k, frame in enumerate(frames):
        names = [_name(key.partition(".")[0], k) for key in frame]
        columns = [[v if isinstance(v, list) else [v] for v in each] for each in frame.values()]
        for name, key, column in zip(names, frame, columns, strict=True):
            unit, size = key.partition(".")[2], len(column[0])
            channels.append(
                (
                    name,
                    _attribute(_UVARI, [_FLOAT]),
                    _attribute(_IDENT, [unit]),
                    _attribute(_UVARI, [size]),
                )
            )
        index = _attribute(_IDENT, [index_type])
        definitions.append((_name(f"F{k}"), _attribute(_OBNAME, names), index))
        for number, row in enumerate(zip(*columns, strict=True), 1):
            numbers = b"".join(struct.pack(f">{len(cell)}f", *cell) for cell in row)
            count = struct.pack(">H", 0x8000 | number)
            data += _segment(0, _name(f"F{k}") + count + numbers, explicit=False)
    out += _set(3, "CHANNEL", ["REPRESENTATION-CODE", "UNITS", "DIMENSION"], channels)
    return out + _set(4, "FRAME", ["CHANNELS", "INDEX-TYPE"], definitions) + data


def _lis_float(value):
    """Representation code 68. A negative number is the two's complement of its size."""
    fraction, exponent = math.frexp(abs(value))
    word = (exponent + 128) << 23 | int(fraction * 2**23)
    return struct.pack(">I", -word % 2**32 if value < 0 else word)


def _record(kind, body):
    return struct.pack(">HHBB", len(body) + 6, 0, kind, 0) + body


def _component(kind, mnemonic, value, unit=""):
    code, body = (65, value.encode()) if isinstance(value, str) else (68, _lis_float(value))
    return bytes([kind, code, len(body), 0]) + f"{mnemonic:4}{unit:4}".encode() + body


def lis_file(frame, parameters):
    """`frame` maps "NAME.unit" to values. A list at each depth is a fast channel's samples."""
    table = _component(73, "TYPE", "CONS") + b"".join(
        _component(0, "MNEM", name)
        + _component(69, "TUNI", unit or " ")
        + _component(69, "VALU", v)
        for name, v, unit in parameters
    )
    columns = [[v if isinstance(v, list) else [v] for v in each] for each in frame.values()]
    specification = bytes([0, 1, 66, 0])
    for key, column in zip(frame, columns, strict=True):
        name, _, unit = key.partition(".")
        rate = len(column[0])
        specification += f"{name:18}{unit:4}".encode()
        specification += struct.pack(">6xH3xBB5x", 4 * rate, rate, 68)
    rows = b"".join(
        _lis_float(v) for row in zip(*columns, strict=True) for cell in row for v in cell
    )
    header = _record(128, b"TEST  .001".ljust(56))
    return header + _record(34, table) + _record(64, specification) + _record(0, rows)


def spaced_lis_file(records, spacing, spacing_unit, direction, depth_unit="FT"):
    """With one depth a record. `records` maps that depth to the record's values of SN."""
    entries = bytes([4, 1, 66, direction, 13, 1, 66, 1, 15, 1, 66, 68])
    entries += bytes([8, 4, 68]) + _lis_float(spacing) if spacing else b""
    for kind, unit in ((9, spacing_unit), (14, depth_unit)):
        entries += bytes([kind, 4, 65]) + f"{unit:4}".encode() if unit else b""
    channel = f"{'SN':18}OHMM".encode() + struct.pack(">6xH3xBB5x", 4, 1, 68)
    rows = (b"".join(map(_lis_float, [depth, *values])) for depth, values in records.items())
    return (
        _record(128, b"TEST  .001".ljust(56))
        + _record(64, entries + bytes([0, 1, 66, 0]) + channel)
        + b"".join(_record(0, row) for row in rows)
    )
