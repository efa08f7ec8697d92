"""A tiny simulated data set in the layout of the main paper's."""

import numpy as np

from benchmarks.paper_data_set import write_data_set
from gkt_desktop.methods import knn_method
from gkt_desktop.methods.knn import Knn


def write_matrix(path, matrix):
    np.savetxt(path, matrix, "%.2f")


def write_download(folder, people=1, sessions=1, probes=6):
    """Returns the folder that holds the groups."""
    root = folder / "14 electrodes-30 subjects"
    write_data_set(root, people, sessions, probes, 30.0, write_matrix)
    return root


def skip_optuna(monkeypatch):
    """Trying every K finds what the search looks for, in a fraction of the time."""
    monkeypatch.setattr(knn_method._train, "__defaults__", (Knn.best_choice,))
