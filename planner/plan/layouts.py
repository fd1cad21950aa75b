"""The layouts of a trial: their sequences, degrees of freedom and variance constants."""

from collections.abc import Sequence

from planner.frozen import Frozen


class Layout(Frozen):
    """With n subjects the error has `df_slope`·n − `df_loss` degrees of freedom; robustly, n − `robust_loss`."""

    name: str
    sequences: int
    df_slope: int
    df_loss: int
    robust_loss: int
    b: float
    orders: tuple[str, ...] = ()

    @property
    def within_subjects(self) -> bool:
        return self.name not in ("parallel", "single_arm")

    def df(self, total: int, robust: bool = False) -> int:
        return total - self.robust_loss if robust else self.df_slope * total - self.df_loss

    def variance_factor(self, groups: Sequence[float]) -> float:
        """The variance of the estimated effect, in units of σ²."""
        return self.b * sum([1 / size for size in groups])


def _crossover(name: str, df_slope: int, df_loss: int, robust_loss: int, b: float, orders: str) -> Layout:
    return Layout(name, len(orders.split()), df_slope, df_loss, robust_loss, b, tuple(orders.split()))


# T is the test treatment and R the reference; C and D are further treatments.
CROSSOVERS = {
    layout.name: layout
    for layout in (
        _crossover("2x2", 1, 2, 2, 1 / 2, "TR RT"),
        _crossover("2x2x2", 1, 2, 2, 1 / 2, "TR RT"),
        _crossover("3x3", 2, 4, 3, 2 / 9, "TRC RCT CTR"),
        _crossover("3x6x3", 2, 4, 6, 1 / 18, "TRC RCT CTR TCR RTC CRT"),
        _crossover("4x4", 3, 6, 4, 1 / 8, "TRDC RCTD CDRT DTCR"),
        _crossover("2x2x3", 2, 3, 2, 3 / 8, "TRT RTR"),
        _crossover("2x2x4", 3, 4, 2, 1 / 4, "TRTR RTRT"),
        _crossover("2x4x4", 3, 4, 4, 1 / 16, "TRTR RTRT TRRT RTTR"),
        _crossover("2x3x3", 2, 3, 3, 1 / 6, "TRR RTR RRT"),
        _crossover("2x4x2", 1, 2, 2, 1 / 2, "TR RT TT RR"),
        _crossover("2x2x2r", 3, 2, 2, 1 / 4, "TTRR RRTT"),
    )
}
LAYOUTS = {
    "parallel": Layout("parallel", 2, 1, 2, 2, 1),
    "single_arm": Layout("single_arm", 1, 1, 1, 1, 1),
    "paired": Layout("paired", 1, 1, 1, 1, 2),
    **CROSSOVERS,
}


def spread(total: int, block: Sequence[int]) -> tuple[int, ...]:
    """`total` divided as nearly in the proportions of `block` as it can be. Ties go to larger, then earlier, groups."""
    shares = [divmod(total * part, sum(block)) for part in block]
    left_over = total - sum(whole for whole, _ in shares)
    favoured = sorted(range(len(block)), key=lambda index: (-shares[index][1], -block[index]))[:left_over]
    return tuple(whole + (index in favoured) for index, (whole, _) in enumerate(shares))
