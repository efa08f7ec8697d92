"""The features' names, their order, and what each one means."""

from gkt_desktop.recurrence.settings import RecurrenceSettings

RQA_MEANINGS = {
    "RR": "Recurrence rate: the share of all pairs of moments at which the signal is in nearly the same state.",
    "DET": "Determinism: the share of recurrences on diagonal lines, high when stretches of the signal repeat.",
    "L": "Mean diagonal line: for how many samples two similar stretches stay alike, on average.",
    "Lmax": "Longest diagonal line: the longest time, in samples, for which two stretches stay alike. In a smooth "
    "signal it is the line beside the main diagonal, and gives only the plot's size; a wider Theiler window avoids it.",
    "ENTR": "Line entropy: how varied the lengths of the diagonal lines are.",
    "LAM": "Laminarity: the share of recurrences on vertical lines, high when the signal lingers in a state.",
    "TT": "Trapping time: for how many samples the signal stays near one state, on average.",
    "Vmax": "Longest vertical line: the longest time, in samples, for which the signal stays near one state. With a "
    "fixed share of neighbours it cannot exceed their number.",
    "T1": "First recurrence time: the mean number of samples from one neighbour of a state to its next.",
    "T2": "Second recurrence time: the mean number of samples from one visit to a state to the next visit.",
    "RPDE": "Recurrence period density entropy: 0 when returns come at one steady period, near 1 when at any time.",
    "clustering": "Clustering coefficient: the share of a state's neighbours that are neighbours too, state by state.",
    "transitivity": "Transitivity: the chance that two neighbours of a state are neighbours too, over the whole plot.",
}
TEXTURE_MEANINGS = {
    "energy": "Energy: how uniform the fuzzy plot is, high when a few pairs of greys fill it.",
    "contrast": "Contrast: how sharply grey changes between paired pixels, high when the signal changes state fast.",
    "correlation": "Correlation: how well one pixel's grey predicts its partner's, high for broad blocks.",
    "entropy": "Entropy: how varied the pairs of greys are, high when the fuzzy plot has a rich texture.",
    "homogeneity": "Homogeneity: how close paired pixels are in grey, 1 when they are always equal.",
    "dissimilarity": "Dissimilarity: the mean difference in grey between paired pixels.",
}
RQA_NAMES = tuple(RQA_MEANINGS)
TEXTURE_NAMES = tuple(TEXTURE_MEANINGS)
_PUBLISHED_TEXTURE = 4
_NEXT_PIXEL = (0, 1)


def texture_names(settings: RecurrenceSettings, offset: tuple[int, int]) -> tuple[str, ...]:
    """Name one offset's texture features: ``contrast`` for the next pixel, ``contrast_0_2`` for offset (0, 2)."""
    names = TEXTURE_NAMES if settings.extra_texture else TEXTURE_NAMES[:_PUBLISHED_TEXTURE]
    return names if offset == _NEXT_PIXEL else tuple(f"{name}_{offset[0]}_{offset[1]}" for name in names)


def frp_names(settings: RecurrenceSettings) -> tuple[str, ...]:
    """Name all the texture features that these settings give, in order."""
    return tuple(name for offset in settings.offsets for name in texture_names(settings, offset))


def explain(feature: str) -> str:
    """Say in a sentence what a feature measures."""
    name, *offset = feature.split("_")
    meaning = (RQA_MEANINGS | TEXTURE_MEANINGS)[name]
    return f"{meaning} Pixels are paired at offset ({', '.join(offset)})." if offset else meaning
