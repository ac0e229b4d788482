"""Whether credible intervals hold the truth as often as they say."""

from collections.abc import Iterator

from harness import Figure
from test_sampling import sounding_coverage


def figures() -> Iterator[Figure]:
    share = 100 * sounding_coverage(range(100), 3, bounded=False, max_steps=2400)
    for target in (">= 85", "<= 95"):
        yield Figure("100 three-layer soundings", "truths in 90 % intervals, in %", share, target)
