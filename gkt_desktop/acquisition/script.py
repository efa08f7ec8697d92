"""Turns a block of the schedule into the screens that show it."""

from dataclasses import dataclass, replace
from itertools import count

from gkt_desktop.acquisition.schedule import Block, Purpose, Schedule, Showing
from gkt_desktop.acquisition.screens import Play, Screen
from gkt_desktop.model.presentation import Paradigm


@dataclass(frozen=True)
class Cue:
    """What a screen's id stands for. The last screen of a block has no showing."""

    block: int
    trial: int
    showing: Showing | None


class Script:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._presentation = schedule, schedule.presentation
        self._ids = count()
        self._cues: dict[int, Cue] = {}

    def cue(self, screen_id: int) -> Cue | None:
        return self._cues.pop(screen_id, None)

    def message(self, text: str) -> Play:
        return Play(screens=(Screen(page=text),))

    def page(self, block: Block) -> Play:
        wording = self._presentation.wording
        text = f"{block.page}\n\n{wording.target}" if block.targets else block.page
        return Play(screens=(Screen(page=text, examples=block.targets, caption=wording.go_on),))

    def trials(self, block_index: int, first_trial: int) -> Play:
        trials = list(enumerate(self._schedule.blocks[block_index].trials))
        remaining = trials[first_trial:]
        if first_trial and self._presentation.paradigm is not Paradigm.FIXED_ORDER:
            # The first item after a pause is as startling as the first of a block, so the last trial is run again.
            index, (item, *rest) = trials[first_trial - 1]
            purpose = Purpose.BUFFER if item.purpose is Purpose.SCORED else item.purpose
            remaining.insert(0, (index, (replace(item, purpose=purpose), *rest)))

        self._cues.clear()
        screens = [Screen(ms=self._presentation.lead_in_ms, fixation=True)]
        for index, trial in remaining:
            for showing in trial:
                screen_id = self._id_for(Cue(block_index, index, showing))
                screens.append(
                    Screen(id=screen_id, content=showing.content, ms=showing.on_ms, caption=showing.caption, patch=True)
                )
                if showing.off_ms:
                    screens.append(Screen(ms=showing.off_ms))
        return Play(screens=(*screens, Screen(id=self._id_for(Cue(block_index, len(trials), None)))))

    def _id_for(self, cue: Cue) -> int:
        self._cues[screen_id := next(self._ids)] = cue
        return screen_id
