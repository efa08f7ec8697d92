"""The texture of each trial's fuzzy recurrence plot, classified by nearest neighbours."""

from gkt_desktop.methods.knn_method import RecurrenceKnn


class FrpKnn(RecurrenceKnn):
    id = "frp-knn"
    title = "Fuzzy recurrence plots, nearest neighbours"
    summary = (
        "Compares the texture of each trial's fuzzy recurrence plot with that of the examinee's targets. "
        "Texture ignores a wave's size, sign and timing, and on the real recordings tried it is near chance."
    )
    family = "frp"


METHOD = FrpKnn()
