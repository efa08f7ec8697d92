"""Wavelet coefficients with modular networks: one PCA and one perceptron per class, and a combiner."""

import numpy as np
from pydantic import Field

from gkt_desktop.methods.genetic import select_features
from gkt_desktop.methods.modelled import Classifier, Matrix
from gkt_desktop.methods.wavelet import WaveletMethod, WaveletSettings
from gkt_desktop.methods.wavelet_networks import Combiner, affine, module_outputs, train_network
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import Progress


class ModularSettings(WaveletSettings):
    channels: tuple[str, ...] = Field(("Pz",), title="Channels", description="Empty means every analysed channel.")
    combiner: Combiner = Field(
        "linear",
        title="Combiner",
        description="Linear or sigmoid over modules trained apart, or joint: all trained together.",
    )
    components: int = Field(9, ge=1, le=32, title="Components per PCA")
    hidden_units: int = Field(5, ge=1, le=50, title="Hidden units per module")
    weight_decay: float = Field(2.0, gt=0, le=1000, title="Weight decay")


class ModularNetwork(Classifier):
    projections: tuple[Matrix, Matrix]
    """The targets' and the other trials' PCA, each as a layer."""
    layers: tuple[Matrix, Matrix, Matrix, Matrix, Matrix]

    def score(self, features: FloatArray) -> FloatArray:
        views = [affine(features, np.array(projection)) for projection in self.projections]
        layers = [np.array(layer) for layer in self.layers]
        return affine(module_outputs(views, layers), layers[-1])[:, 0]

    def used_features(self) -> list[bool]:
        return [any(row) for row in self.projections[0][:-1]]


class WaveletModular(WaveletMethod[ModularSettings]):
    id = "wavelet-modular"
    title = "Wavelets, modular networks"
    summary = (
        "Describes each trial at Pz by its slow wavelet coefficients, and scores it with two small neural networks "
        "that learnt targets from the rest. Needs targets, or a trained model."
    )
    settings_type = ModularSettings
    classifier_type = ModularNetwork
    # A PCA of 9 components needs 10 trials, in each four fifths of them.
    fewest_targets = 13

    def fit(
        self,
        features: FloatArray,
        has_p300: BoolArray,
        settings: ModularSettings,
        seed: int,
        progress: Progress,
        people: IntArray | None,
    ) -> ModularNetwork:
        used = np.ones(features.shape[1], dtype=bool)
        if settings.genetic_selection:
            used = select_features(features, has_p300, settings.genetic, seed, progress, people)
        projections = [_principal(features, side, used, settings.components) for side in (has_p300, ~has_p300)]
        views = [affine(features, projection) for projection in projections]
        layers = train_network(views, has_p300, settings.combiner, settings.hidden_units, settings.weight_decay, seed)
        return ModularNetwork.model_validate(
            {"projections": [one.tolist() for one in projections], "layers": [layer.tolist() for layer in layers]}
        )


def _principal(features: FloatArray, is_member: BoolArray, used: BoolArray, components: int) -> FloatArray:
    """A layer onto one class's principal axes, scaled so that all training trials have mean 0 and SD 1 along each."""
    members = features[np.ix_(is_member, used)]
    found = np.linalg.svd(members - members.mean(axis=0), full_matrices=False)[2][:components].T
    axes = np.zeros((len(used), found.shape[1]))
    # An axis has no sign of its own, and linear algebra libraries choose differently.
    axes[used] = found * np.sign(found[np.abs(found).argmax(axis=0), np.arange(found.shape[1])])
    axes /= np.maximum((features @ axes).std(axis=0), 1e-9)
    return np.vstack([axes, -features.mean(axis=0) @ axes])


METHOD = WaveletModular()
