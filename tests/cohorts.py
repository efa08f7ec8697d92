"""A small simulated cohort on disk."""

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

HEADER = "person,recording,events,probe,irrelevant,target,truth,site"


def write_cohort(folder, people=4, repetitions=16):
    """Each person knows the item "probe". Their second test leaves it out and names an item that they do not know."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = [HEADER]
    for number in range(1, people + 1):
        examinee = Examinee(p300_uv=35, target_uv=35, blinks_per_minute=0)
        # Tests expect every person to be recognised. About one seed in fifty, such as 2, is inconclusive.
        recording, _ = simulate(examinee, Design(repetitions=repetitions, sfreq=100), seed=10 + number)
        write_recording(recording, folder / f"p{number}.vhdr")
        others = "irrelevant-2|irrelevant-3|irrelevant-4"
        lines.append(f"p{number},p{number}.vhdr,,probe,irrelevant-1|{others},target,knowing,north")
        lines.append(f"p{number},p{number}.vhdr,,irrelevant-1,{others},target,unknowing,=1+1")
    (folder / "cohort.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "cohort.csv"
