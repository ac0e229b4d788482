"""Coil tools from empymod's voltages, with a conversion to resistivity that shares no code."""

import numpy as np
from scipy.optimize import brentq

MU = 4e-7 * np.pi


def usual_permittivity(rt, frequency):
    return {2e6: 108.5 * rt**-0.35 + 5, 4e5: 279.7 * rt**-0.46 + 5}.get(frequency, 0 * rt)


def voltages(formation, frequency, dip, source, receiver, depth, quick):
    """Between two coils at these offsets, over that in empty space. `quick` takes 201 nodes."""
    import empymod

    cos, sin = np.cos(np.radians(dip)), np.sin(np.radians(dip))
    permittivity = usual_permittivity(formation.rt, frequency)
    model = {
        "depth": formation.boundaries * cos,
        "res": formation.rt,
        "aniso": formation.anisotropy,
        "epermH": permittivity,
        "epermV": permittivity,
        "freqtime": frequency,
        # With empymod's closed form for the direct field, induction is off in anisotropic beds.
        "xdirect": False,
        "verb": 0,
    }
    # On the axis a digital filter fails, and Gauss's rule serves.
    shares = {66: cos * cos, 46: sin * cos, 64: sin * cos, 44: sin * sin} if dip else {66: 1}
    nodes, weights = np.polynomial.legendre.leggauss(5 if quick else 24)
    edges = np.r_[0, np.geomspace(1e-3, 60, 40)] / abs(receiver - source)
    wavenumber = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
    weights = (np.diff(edges)[:, None] * weights / 2).ravel()
    found, dlf = [], "key_201_2009" if quick else "key_401_2009"
    for z in depth:
        ends = [0, 0, (z + source) * cos], [(receiver - source) * sin, 0, (z + receiver) * cos]
        if dip:
            fields = (
                share * empymod.dipole(*ends, ab=ab, htarg={"dlf": dlf}, **model)
                for ab, share in shares.items()
            )
            found.append(complex(sum(fields)))
        else:
            kept = {k: v for k, v in model.items() if k not in ("freqtime", "xdirect")}
            j0, _ = empymod.dipole_k(*ends, freq=frequency, wavenumber=wavenumber, ab=66, **kept)
            found.append(complex(np.ravel(j0) @ weights))
    return np.array(found) * 2 * np.pi * abs(receiver - source) ** 3 * 2j * np.pi * frequency * MU


def apparent(signal, frequency, near, far, part):
    """NaN where no uniform earth up to 100 ohm-m, or 1000 for a phase, gives the signal."""
    omega = 2 * np.pi * frequency

    def miss(log_rt):
        rt = np.exp(log_rt)
        k = np.sqrt(
            1j * omega * MU / rt - (omega / 299792458) ** 2 * usual_permittivity(rt, frequency)
        )
        return part(np.log((1 + k * far) / (1 + k * near)) - k * (far - near) - signal)

    ends = np.log([0.01, 1000 if part is np.imag else 100])
    return np.exp(brentq(miss, *ends, xtol=1e-12)) if miss(ends[0]) * miss(ends[1]) < 0 else np.nan


def empymod_readings(formation, tools, depth, dip, *, quick=False):
    """For compensated propagation tools, and raw induction tools of two coils."""
    rows, signals = [], {}
    for tool in tools:
        frequency, places = tool._design.frequency, tuple(each[1] for each in tool.electrodes)

        def voltage(source, receiver, frequency=frequency, places=places):
            return voltages(
                formation, frequency, dip, places[source], places[receiver], depth, quick
            )

        if tool.kind == "induction":
            rows.append(-np.pi * frequency * MU * tool.spacing**2 / voltage(0, 1).imag)
            continue
        if (frequency, places) not in signals:
            ratios = voltage(0, 2) / voltage(0, 1), voltage(3, 1) / voltage(3, 2)
            signals[frequency, places] = np.log(ratios).mean(0)
        part = np.imag if tool._design.readout == "phase" else np.real
        lengths = places[1] - places[0], places[2] - places[0]
        rows.append([apparent(s, frequency, *lengths, part) for s in signals[frequency, places]])
    return np.array(rows)
