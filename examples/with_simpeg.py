"""A sounding operator as the forward model of a smooth SimPEG inversion."""

import numpy as np
import simpeg
from discretize import TensorMesh
from simpeg.electromagnetics.static import resistivity as dc

import ohmstrata as oh


class SoundingSimulation(simpeg.simulation.BaseSimulation):
    """The model is the logarithm of each layer's resistivity."""

    def __init__(self, survey, operator, thickness):
        super().__init__(survey=survey)
        self.operator, self.thickness = operator, thickness

    def fields(self, m=None):
        """SimPEG keeps these for the products with the Jacobian at the same model."""
        resistivity = np.exp(m)
        readings, derivatives = self.operator.linearize(resistivity, self.thickness)
        return readings, derivatives[:, : m.size] * resistivity

    def dpred(self, m=None, f=None):
        return (f or self.fields(m))[0]

    def Jvec(self, m, v, f=None):
        return (f or self.fields(m))[1] @ v

    def Jtvec(self, m, v, f=None):
        return (f or self.fields(m))[1].T @ v


ab2 = np.geomspace(1, 300, 20)
operator = oh.SoundingOperator(oh.arrays.schlumberger(ab2, ab2 / 10))
measured = operator([100, 10, 300], [5, 15]) * np.random.default_rng(0).lognormal(0, 0.02, 20)

sources = []
for half in ab2:
    a, m, n, b = ([x, 0, 0] for x in (-half, -half / 10, half / 10, half))
    receiver = dc.receivers.Dipole(np.array(m), np.array(n), data_type="apparent_resistivity")
    sources.append(dc.sources.Dipole([receiver], a, b))
survey = dc.Survey(sources)

thickness = np.geomspace(0.7, 25, 24)
simulation = SoundingSimulation(survey, operator, thickness)
data = simpeg.Data(survey, dobs=measured, relative_error=0.02)
start = np.full(thickness.size + 1, np.log(np.median(measured)))
problem = simpeg.inverse_problem.BaseInvProblem(
    simpeg.data_misfit.L2DataMisfit(data, simulation),
    simpeg.regularization.WeightedLeastSquares(
        TensorMesh([np.ones(start.size)]), alpha_s=0.01, reference_model=start
    ),
    simpeg.optimization.InexactGaussNewton(maxIter=30),
    beta=1000,
)
steering = [
    simpeg.directives.BetaSchedule(coolingFactor=2, coolingRate=1),
    simpeg.directives.TargetMisfit(),
]
resistivity = np.exp(simpeg.inversion.BaseInversion(problem, steering).run(start))
print("resistivities (ohm-m):", resistivity.round())
