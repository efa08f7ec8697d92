"""Words that the window, the terminal and the report share."""

SIMULATED_NOTICE = "Simulated data: no person was examined."
LIMITS = (
    "Recognition is not guilt. A detail can be known from the news, from questioning, or as a witness.",
    "No recognition is not innocence. A detail can go unnoticed or be forgotten, and a response can be hidden.",
    "Neither the p-value nor a bootstrap share is the probability of guilt or of innocence.",
)
