"""Two small perceptrons and their combiner.

scikit-learn's perceptron cannot be joined to another and trained through, so the gradients are written out here.
"""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from gkt_desktop.model.arrays import BoolArray, FloatArray

Combiner = Literal["linear", "sigmoid", "joint"]
Layers = Sequence[FloatArray]
"""Each layer is (inputs + 1) × outputs; the last row holds the biases."""
Loss = Callable[[Layers], tuple[float, Layers]]

OUTPUTS = 2
_MOST_STEPS = 60
# Through three layers the gradient is so weak that the full decay would pull every weight to zero.
_JOINT_DECAY_SHARE = 0.25


def affine(inputs: FloatArray, layer: FloatArray) -> FloatArray:
    return np.asarray(inputs @ layer[:-1] + layer[-1])


def module_outputs(views: Sequence[FloatArray], layers: Layers) -> FloatArray:
    """trials × 4. `layers` holds each module's hidden and output layer in turn."""
    return np.hstack(
        [expit(affine(expit(affine(view, layers[2 * n])), layers[2 * n + 1])) for n, view in enumerate(views)]
    )


def train_network(
    views: Sequence[FloatArray], is_target: BoolArray, combiner: Combiner, hidden: int, decay: float, seed: int
) -> list[FloatArray]:
    """The modules' layers, then the combiner's, whose output is above 0 for a target. The classes weigh alike."""
    rng = np.random.default_rng(seed)
    worth = np.where(is_target, 0.5 / is_target.mean(), 0.5 / (~is_target).mean())[:, None]
    wanted = is_target[:, None].astype(float)

    def fresh(inputs: int, outputs: int) -> FloatArray:
        return rng.standard_normal((inputs + 1, outputs)) / np.sqrt(inputs)

    modules = [[fresh(view.shape[1], hidden), fresh(hidden, OUTPUTS)] for view in views]
    top = fresh(OUTPUTS * len(views), 1)
    if combiner == "joint":
        return _descend(joint_loss(views, wanted, worth), [*modules[0], *modules[1], top], _JOINT_DECAY_SHARE * decay)

    both_classes = np.hstack([wanted, 1 - wanted])
    layers = [
        layer
        for view, module in zip(views, modules, strict=True)
        for layer in _descend(module_loss(view, both_classes, worth), module, decay)
    ]
    outputs = module_outputs(views, layers)

    def combiner_loss(only: Layers) -> tuple[float, Layers]:
        sums = affine(outputs, only[0])
        if combiner == "sigmoid":
            loss, errors = _cross_entropy(sums, wanted, worth)
        else:
            errors = worth * (sums - (2 * wanted - 1))
            loss = float((errors**2 / worth).sum() / 2)
        return loss, [_gradient(outputs, errors)]

    return [*layers, *_descend(combiner_loss, [top], decay)]


def module_loss(view: FloatArray, wanted: FloatArray, worth: FloatArray) -> Loss:
    def loss(layers: Layers) -> tuple[float, Layers]:
        hidden = expit(affine(view, layers[0]))
        value, errors = _cross_entropy(affine(hidden, layers[1]), wanted, worth)
        return value, _back_through_module(view, hidden, layers[1], errors)

    return loss


def joint_loss(views: Sequence[FloatArray], wanted: FloatArray, worth: FloatArray) -> Loss:
    def loss(layers: Layers) -> tuple[float, Layers]:
        outputs = module_outputs(views, layers)
        value, errors = _cross_entropy(affine(outputs, layers[-1]), wanted, worth)
        below = np.split(errors @ layers[-1][:-1].T * outputs * (1 - outputs), len(views), axis=1)
        gradients: list[FloatArray] = []
        for n, view in enumerate(views):
            gradients += _back_through_module(view, expit(affine(view, layers[2 * n])), layers[2 * n + 1], below[n])
        return value, [*gradients, _gradient(outputs, errors)]

    return loss


def _back_through_module(view: FloatArray, hidden: FloatArray, output_layer: FloatArray, errors: FloatArray) -> Layers:
    return [_gradient(view, errors @ output_layer[:-1].T * hidden * (1 - hidden)), _gradient(hidden, errors)]


def _gradient(inputs: FloatArray, errors: FloatArray) -> FloatArray:
    return np.concatenate([inputs.T @ errors, errors.sum(axis=0, keepdims=True)])


def _cross_entropy(sums: FloatArray, wanted: FloatArray, worth: FloatArray) -> tuple[float, FloatArray]:
    return float((worth * (np.logaddexp(0, sums) - wanted * sums)).sum()), worth * (expit(sums) - wanted)


def _descend(loss: Loss, start: Layers, decay: float) -> list[FloatArray]:
    ends = np.cumsum([layer.size for layer in start]).tolist()

    def unpacked(flat: FloatArray) -> list[FloatArray]:
        return [flat[end - layer.size : end].reshape(layer.shape) for end, layer in zip(ends, start, strict=True)]

    def objective(flat: FloatArray) -> tuple[float, FloatArray]:
        value, gradients = loss(unpacked(flat))
        return value + decay * float(flat @ flat) / 2, np.concatenate(gradients, axis=None) + decay * flat

    options = {"maxiter": _MOST_STEPS, "ftol": 1e-5}
    return unpacked(
        minimize(objective, np.concatenate(start, axis=None), jac=True, method="L-BFGS-B", options=options).x
    )
