"""The spectra of the analysed channels, and of the one chosen in the table."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gkt_desktop.engine.exploring.inspection import Survey
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.plot import Plot, pen
from gkt_desktop.gui.widgets.text import ElidedLabel
from gkt_desktop.model.labels import listed

_HIGHEST_HZ = 70
_MOST_CURVES = 4


class _SpectrumPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Spectrum", "Frequency (Hz)", "Power (dB)")
        self.survey: Survey | None = None
        self.tones: dict[int, str] = {}
        self.names: Sequence[str] = ()

    def restyle(self) -> None:
        self.clear()
        if self.survey is None:
            return
        self.key_entries = [
            ("─", tone, listed(self.names[index] for index, own in self.tones.items() if own == tone))
            for tone in dict.fromkeys(self.tones.values())
        ]
        frequencies = self.survey.frequencies_hz
        shown = (frequencies > 0) & (frequencies <= _HIGHEST_HZ)
        for index, tone in self.tones.items():
            density = self.survey.density[index, shown]
            decibels = 10 * np.log10(np.where(density > 1e-12, density, np.nan))
            if np.isfinite(decibels).any():
                self.plot(
                    frequencies[shown],
                    decibels,
                    antialias=True,
                    pen=pen(tone, 2 if tone == "accent" else 1),
                    connect="finite",
                    name=self.names[index],
                )


class SpectrumCard(Card):
    def __init__(self) -> None:
        super().__init__("Spectrum")
        self.caption = ElidedLabel("", "caption")
        self.header.addWidget(self.caption)
        self.body.addStretch()

    @cached_property
    def plot(self) -> _SpectrumPlot:
        """Built when first drawn, so that the panel appears without a stall."""
        plot = _SpectrumPlot()
        self.body.insertWidget(0, plot, 1)
        return plot

    def show_spectra(
        self, survey: Survey | None, names: Sequence[str], usual: Sequence[int], chosen: int | None
    ) -> None:
        tones = dict.fromkeys((index for index in usual[:_MOST_CURVES] if index != chosen), "muted")
        self.plot.survey, self.plot.tones = survey, tones if chosen is None else {**tones, chosen: "accent"}
        self.plot.names = names
        self.plot.restyle()
        self.caption.setText(listed(names[index] for index in tones) if chosen is None else f"{names[chosen]} (bold)")
