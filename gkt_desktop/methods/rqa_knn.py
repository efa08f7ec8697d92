"""The measures of each trial's recurrence plot, classified by nearest neighbours."""

from gkt_desktop.methods.knn_method import RecurrenceKnn


class RqaKnn(RecurrenceKnn):
    id = "rqa-knn"
    title = "Recurrence measures, nearest neighbours"
    summary = (
        "Compares the lines and network of each trial's recurrence plot with those of the examinee's targets. "
        "They ignore a wave's size, sign and timing, and on the real recordings tried they are near chance."
    )
    family = "rqa"


METHOD = RqaKnn()
