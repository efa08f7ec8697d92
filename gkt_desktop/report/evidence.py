"""The part of an examination's report that shows why the verdict is what it is."""

from pathlib import PurePath

from gkt_desktop.engine.exploring.trial_images import representative_rule, representative_trials, trial_images
from gkt_desktop.engine.knowledge.averages import averages
from gkt_desktop.engine.knowledge.checks.charts import check_charts, tested_name
from gkt_desktop.engine.knowledge.whereabouts import whereabouts
from gkt_desktop.methods import method_under
from gkt_desktop.model.calls import by_whose_rule
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.evidence import ItemEvidence, QuestionEvidence, Verdict
from gkt_desktop.model.labels import format_p, in_words, inline, signed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import FRP_METHOD, Item, Role
from gkt_desktop.model.result import Opinion, Result
from gkt_desktop.report import plots
from gkt_desktop.report.blocks import (
    Block,
    Cell,
    bar,
    beside,
    figure,
    heading,
    lead_in,
    muted,
    note,
    paragraph,
    picture,
    styled,
    table,
    together,
)
from gkt_desktop.report.palette import gate_colour, role_colour, verdict_colour

_INVALID = "This test is invalid. What follows shows why, and is no evidence of what the examinee knows."


def evidence(result: Result, case: CaseView | None, progress: Progress) -> tuple[list[Block], list[Block]]:
    """What stands before the second opinions, and what after. Neither depends on them."""
    before = [
        heading("The evidence", 1),
        *([note(_INVALID, verdict_colour(Verdict.INVALID))] if result.verdict is Verdict.INVALID else []),
        *_averages(result),
        *_where_and_when(result),
        *_all_questions(result),
        *_each_question(result, case, progress.part(0.1, 0.8)),
        *_shuffles(result),
        *_gates(result),
    ]
    return before, _single_trials(result, progress.part(0.8, 1))


def item_name(item: Item | ItemEvidence) -> str:
    text = item.content if isinstance(item, Item) else item.text
    return item.label if text in ("", item.label) else f"{inline(text)} [{inline(item.label)}]"


def _averages(result: Result) -> list[Block]:
    trials = result.trials
    if not trials.kept.any():
        return [paragraph("No trial was kept, so there are no responses to show.")]
    shown = list(dict.fromkeys(trials.stand_ins.values())) or list(trials.channels[:3])
    channels = [averages(result, None, name) for name in sorted(shown, key=trials.channel_index)]
    caption = (
        "Each line is the mean response to one kind of item"
        + (". " if trials.are_averages else ", with its 95% confidence band. ")
        + "The shaded 300 to 600 ms is where the wave of recognition, the P300, usually peaks."
    )
    return [heading("Average responses"), figure(plots.grand_averages(channels, tested_name(result)), caption)]


def _where_and_when(result: Result) -> list[Block]:
    if (found := whereabouts(result)) is None:
        return []
    return [heading(found.chart.title), figure(plots.where_and_when(found), found.chart.caption)]


def _all_questions(result: Result) -> list[Block]:
    if len(result.questions) < 2 or result.p_value is None:
        return []
    rows = [
        [
            question.name,
            next((item_name(item) for item in question.items if item.label == question.tested_label), "–"),
            f"{question.tested_rank} of {len(question.ranked)}" if question.tested_rank else "not tested",
            signed(question.effect),
            format_p(question.p_value, False),
            format_p(question.holm_p_value, False),
        ]
        for question in result.questions
    ]
    tested = "Best item" if result.protocol.is_search else "Probe"
    text = (
        "The verdict rests on all questions together. To judge one question alone, use the corrected p (Holm), "
        "which allows for their number."
    )
    if ranks := result.evidence.ranks:
        text += (
            f" Lykken's score, 2 for each probe that ranks first and 1 for second, is {ranks.lykken_score} of "
            f"{ranks.lykken_most}; chance gives as much with {format_p(ranks.lykken_p_value)}."
        )
    headings = ("Question", tested, "Rank", "Effect (SD)", "p", "Corrected p")
    return [heading("The questions together"), table(headings, rows, "1 1.5 r r r r"), paragraph(text)]


def _each_question(result: Result, case: CaseView | None, progress: Progress) -> list[Block]:
    found = [averages(result, index) for index in range(len(result.questions))]
    curves = [item.mean_uv for one in found for item in one.items]
    low, high = min((c.min() for c in curves), default=0), max((c.max() for c in curves), default=0)
    margin = 0.15 * (high - low) or 1
    has_targets = result.trials.has_role(Role.TARGET).any()
    tested = "best item" if result.protocol.is_search else "probe"
    blocks = [
        heading("The items, ranked"),
        lead_in(
            f"An item's score is how strongly its trials look recognised. In the averages the {tested} is the thick "
            "orange line and each other item a thin grey one."
            + (" A target, the item that the examinee was told to watch for, is dashed blue." if has_targets else "")
        ),
    ]
    for index in progress.over(range(len(found)), "Drawing the figures"):
        question, asked = result.questions[index], result.protocol.questions[index]
        title = f"{inline(question.name)}: {inline(asked.text)}" if asked.text else question.name
        ranking = _ranking(question, {item.label: item for item in asked.items}, case)
        drawn = (
            [figure(plots.item_averages(found[index], (low - margin, high + margin)), "")] if found[index].items else []
        )
        body = [beside([ranking], drawn)] if _fits_beside_figure(question) else [ranking, beside([], drawn)]
        blocks.append(together(heading(title, 3), *body))
    return blocks


def _fits_beside_figure(question: QuestionEvidence) -> bool:
    names = [item_name(item) for item in question.items]
    return len(names) <= 16 and all(len(name) <= 40 and max(map(len, name.split())) <= 14 for name in names)


def _ranking(question: QuestionEvidence, items: dict[str, Item], case: CaseView | None) -> Block:
    scores = [item.score for item in question.items if item.score is not None] or [0]
    rows: list[list[Cell]] = []
    for item in (*question.ranked, *(item for item in question.items if not item.rank)):
        is_tested, shown = item.label == question.tested_label, items[item.label]
        colour = role_colour(Role.PROBE if is_tested else item.role)
        name: list[str | Block] = [styled(item_name(item), bold=is_tested)]
        for path in filter(None, (shown.picture, shown.sound)):
            if image := case and case.image_of(path):
                name += ["\n", picture(image, 9)]
            elif PurePath(path).name != shown.content:
                name += ["\n", muted(PurePath(path).name)]
        drawn = "" if item.score is None else bar(item.score, min(scores), max(scores), colour)
        role = styled(item.role.value, colour=role_colour(item.role))
        rows.append([str(item.rank or "–"), name, role, f"{item.kept}/{item.trials}", signed(item.score), drawn])
    return table(("", "Item", "Role", "Kept", "Score", ""), rows, "r 2.4 l r r 1", small=True)


def _shuffles(result: Result) -> list[Block]:
    test = result.evidence.test
    if test is None or result.p_value is None:
        return []
    caption = (
        f"The trials' labels were shuffled {len(test.shuffled):,} times, to see how large a response chance alone "
        f"gives. It is as large as the true one with {format_p(test.p_value)}. The effect is {signed(test.effect)} SD "
        f"(standard error {test.standard_error:.2f}); recognition needs more than {test.effect_needed:.2f} SD."
    )
    return [heading("Could it be chance?"), figure(plots.shuffles(test), caption)]


def _gates(result: Result) -> list[Block]:
    rows: list[list[Cell]] = [
        [
            gate.title,
            styled(in_words(gate.status), gate.status != "not_applicable", gate_colour(gate.status)),
            f"{gate.finding} {gate.advice}".strip(),
        ]
        for gate in result.gates
    ]
    listing = table(("Check", "Outcome", "Finding"), rows, "1 l 2.6", small=True)
    charts = [together(heading(one.title, 3), figure(plots.chart(one), one.caption)) for one in check_charts(result)]
    return [heading("Checks on the test's quality"), listing, *charts]


def second_opinions(result: Result) -> list[Block]:
    deciding = Opinion(result.method, method_under(result.protocol).title, result.decision, result.evidence)
    others = sorted(result.opinions, key=lambda one: one.method != FRP_METHOD)
    rows = [_opinion(deciding, "Decides the verdict. "), *(_opinion(one) for one in others)]
    text = (
        "One method, named in the protocol, decides. The others read the same trials and are not a vote. A published "
        "rule is the one from a method's own paper; it can raise false alarms more often than this report's rule."
    )
    listing = table(("Method", "Result", "p", "Remarks"), rows, "1 l r 1.7")
    return [together(heading("Second opinions"), listing, paragraph(text, small=True))]


def _opinion(opinion: Opinion, remarks: str = "") -> list[Cell]:
    name: Cell = [opinion.title, " ", muted(f"({opinion.method})")]
    if opinion.decision is None:
        return [name, muted("Cannot run"), "–", opinion.cannot_run or ""]
    verdict = opinion.decision.verdict
    if verdict is not Verdict.INVALID and opinion.evidence and (published := opinion.evidence.published):
        share = "" if f"{published.share:.0%}" in published.rule else f", with a share of {published.share:.0%}"
        remarks += f"{by_whose_rule(published)}: {published.call.words.lower()}{share}. {published.rule}"
    elif not remarks and verdict is not Verdict.RECOGNISED:
        remarks = " ".join(opinion.decision.reasons) or opinion.decision.headline
    outcome = styled(verdict.words, True, verdict_colour(verdict))
    return [name, outcome, format_p(opinion.to_dict()["p_value"], False), remarks]


def _single_trials(result: Result, progress: Progress) -> list[Block]:
    progress.report(0, "Drawing the recurrence plots")
    trials, scores = result.trials, result.evidence.trial_scores
    chosen = representative_trials(trials, scores) or representative_trials(trials, scores := None)
    title = heading(
        "Averages and their recurrence plots" if trials.are_averages else "Single trials and their recurrence plots"
    )
    if not chosen:
        return []
    try:
        images = {role: trial_images(trials, index) for role, index in chosen.items()}
    except CannotRun as obstacle:
        return [title, paragraph(str(obstacle))]
    missing = "".join(f" There is no {role} trial to show." for role in Role if role not in chosen)
    caption = (
        f"{representative_rule(scores)}{missing} The recurrence plot (RP) is black where the signal at two moments is "
        "in nearly the same state; the fuzzy recurrence plot (FRP) shows in greys how alike they are. Both axes are "
        "time, and the square marks 300 to 600 ms. These pictures illustrate; no verdict is read from them by eye."
    )
    return [title, figure(plots.trials_with_images(trials, images), caption)]
