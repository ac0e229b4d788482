"""Writes the Python catalogue of tools out for the C++ core. Run it after changing a tool."""

from pathlib import Path

from ohmstrata.instruments._catalogue import _NAMES, tool

TARGET = Path(__file__).parent / "src" / "sondes" / "catalogue.inc"


def literal(value: object) -> str:
    if isinstance(value, tuple):
        return "{" + ", ".join(map(literal, value)) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def catalogue_source() -> str:
    lines = ["// Written by cpp/write_catalogue.py from the Python catalogue. Do not edit."]
    for name in dict.fromkeys(_NAMES.values()):
        names = ", ".join(f'"{alias}"' for alias, meant in _NAMES.items() if meant == name)
        kind, elements, conditions, *rest, readout, permittivity = tool(name)._design
        rest += [f"Readout::{readout}", permittivity] * (readout != "induction")
        lines += ["{{" + names + "},", f" {{SondeKind::{kind},"]
        for rows in (elements, conditions):
            lines.append("  {" + ",\n   ".join(map(literal, rows)) + "},")
        lines.append("  " + ", ".join(map(literal, rest)) + "}},")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(catalogue_source(), "utf-8")
