"""Time the product and its peers in turn, on one thread and the same simulated trials.

    python -m benchmarks.recurrence_speed [--trials N] [--passes N] [--reference FILE.py]

The peers come with the `benchmark` extra; one that is not installed is skipped. A reference file, such as another
implementation to compare with, defines any of `embedding`, `fixed_neighbours`, `fixed_radius` and `texture`, each
taking a case with `x`, `dim`, `delay` and `radius`.
"""

import argparse
import runpy
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.recurrence_trials import SIZES, Case, cases_of, simulated_trials, time_in_turn
from gkt_desktop.recurrence import choose_embedding, frp_texture, rqa
from gkt_desktop.recurrence.embedding import Embedding, embed
from gkt_desktop.recurrence.fuzzy import grey_levels, memberships_in, starting_states


def neurokit(case: Case) -> object:
    """Told the answer, and scanning only just past it: the least that this peer could take."""
    import neurokit2

    neurokit2.complexity_delay(case.x, delay_max=case.delay + 2, method="fraser1986")
    return neurokit2.complexity_dimension(case.x, case.delay, case.dim + 1, method="fnn")


def pyunicorn(case: Case) -> object:
    """It has no T1, T2 or RPDE; the entropy of its white lines stands in for them."""
    from pyunicorn.timeseries import RecurrenceNetwork

    network = RecurrenceNetwork(
        case.x, dim=case.dim, tau=case.delay, metric="euclidean", local_recurrence_rate=0.1, silence_level=3
    )
    measures = (
        "recurrence_rate determinism average_diaglength max_diaglength diag_entropy laminarity trapping_time "
        "max_vertlength white_vert_entropy global_clustering transitivity"
    )
    return [getattr(network, name)() for name in measures.split()]


def accrqa(case: Case) -> object:
    """Its line measures only: it has no recurrence times and no network."""
    import accrqa

    delay, dim, shortest_line = (np.array([value], np.intc) for value in (case.delay, case.dim, 2))
    return [
        lines(
            case.x,
            delay,
            dim,
            shortest_line,
            np.array([case.radius]),
            distance_type=accrqa.accrqaDistance("euclidean"),
            comp_platform=accrqa.accrqaCompPlatform("cpu"),
            calculate_ENTR=True,
            tidy_data=False,
        )
        for lines in (accrqa.DET, accrqa.LAM)
    ]


def scikit(case: Case) -> object:
    """Tuned in its favour: our start, a loose stop that takes about as many rounds as ours, and an 8-bit image."""
    from skfuzzy import cmeans
    from skimage.feature import graycomatrix, graycoprops

    states = embed(case.x, Embedding(case.dim, case.delay))
    start = memberships_in(states[starting_states(states, 10)], states, 2.0)
    greys = grey_levels(cmeans(states.T, 10, 2, error=0.03, maxiter=100, init=start.T)[1], 8)
    image = np.minimum.outer(greys[0], greys[0])
    for cluster in greys[1:]:
        np.maximum(image, np.minimum.outer(cluster, cluster), out=image)
    np.fill_diagonal(image, 7)
    counts = graycomatrix(image, [1], [0], levels=8)
    return [graycoprops(counts, name) for name in ("ASM", "contrast", "correlation", "entropy")]


@dataclass(frozen=True)
class Contest:
    work: str
    product: Callable[[Case], object]
    peer: Callable[[Case], object]
    peer_module: str
    aim: int


CONTESTS = (
    Contest("embedding", lambda case: choose_embedding(case.x), neurokit, "neurokit2", 50),
    Contest("fixed_neighbours", lambda case: rqa(case.x, case.dim, case.delay), pyunicorn, "pyunicorn", 60),
    Contest("fixed_radius", lambda case: rqa(case.x, case.dim, case.delay, case.radius), accrqa, "accrqa", 5),
    Contest("texture", lambda case: frp_texture(case.x, case.dim, case.delay), scikit, "skfuzzy", 30),
)


def report(contest: Contest, cases: list[Case], reference: dict, passes: int) -> None:
    contestants = {"product": contest.product}
    if find_spec(contest.peer_module):
        contestants["peer"] = contest.peer
    if contest.work in reference:
        contestants["reference"] = reference[contest.work]
    # The first pass has just imported the peer, whose own threads can be limited only once it is loaded.
    time_in_turn(contestants, cases[:1], passes=0)
    with threadpool_limits(1):
        times = time_in_turn(contestants, cases, passes)

    line = f"{contest.work:17}{cases[0].x.size:5} samples {np.median(times['product']):7.3f} ms"
    if "peer" in times:
        ratio = np.median(times["peer"] / times["product"])
        line += f"   {contest.peer_module:10}{np.median(times['peer']):7.2f} ms {ratio:6.1f}× (aim {contest.aim}×)"
    else:
        line += f"   {contest.peer_module} is not installed"
    if "reference" in times:
        line += f"   reference {np.median(times['reference'] / times['product']):.2f}×"
    print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trials", type=int, default=12)
    parser.add_argument("--passes", type=int, default=5)
    parser.add_argument("--reference")
    options = parser.parse_args()
    reference = runpy.run_path(options.reference) if options.reference else {}
    warnings.simplefilter("ignore")
    print("CPU time per simulated trial; each ratio is the median over passes of the other's time over the product's.")
    cases = [cases_of(simulated_trials(options.trials, samples)) for samples in SIZES]
    for contest in CONTESTS:
        for of_one_size in cases:
            report(contest, of_one_size, reference, options.passes)


if __name__ == "__main__":
    main()
