"""Citations that several makers share."""

BRAINFLOW = "brainflow-dev/brainflow 9097190c, src/board_controller/"
