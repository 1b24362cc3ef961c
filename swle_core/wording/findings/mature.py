"""The findings of the check `mature`, in sentences."""

from swle_core.checks import mature
from swle_core.checks.subject import Subject
from swle_core.common.words import (
    agree,
    amount,
    count,
    figure,
    listing,
    percent,
    up_to,
)
from swle_core.wording.findings.said import Said, a_claim, say


@say.register
def _(found: mature.TakenAsFinal, subject: Subject) -> Said:
    return Said(
        "No closing dates are mapped, so the amounts are taken as final",
        ["Large claims settle last. If some have yet to settle, the figure is too low."],
    )


@say.register
def _(found: mature.OpenClaims, subject: Subject) -> Said:
    claims = count(found.claims, "open claim")
    ways = listing(f"{amount(mean)} with them {how}" for how, mean in found.means.items())
    sentence = (
        f"There {agree(found.claims, 'is', 'are')} {claims}. The mean loss{up_to(found.limit)} is "
        f"{ways}. The prices take them as censored, which means at least as large as recorded."
    )
    if found.status == "ok" and not found.accepted:
        return Said(f"The figure hardly depends on the {claims}", [sentence])
    return Said(f"The {claims} could move the figure by {a_claim(found, subject)}", [sentence])


@say.register
def _(found: mature.OpenAsFinal, subject: Subject) -> Said:
    claims = count(found.claims, "open claim")
    sentence = (
        f"By '{found.column}', {claims} hold {percent(found.share)} of the recorded money. Their "
        "amounts are taken as final, which is right only if they are unbiased estimates. With "
        "closing dates, the figure would not depend on them."
    )
    if found.accepted or found.status == "ok":
        return Said(f"The amounts of the {claims} are taken as final", [sentence])
    return Said(f"The {claims} could move the figure by {a_claim(found, subject)}", [sentence])


@say.register
def _(found: mature.LagIgnored, subject: Subject) -> Said:
    change = f"{figure(found.figure)} and not {figure(subject.price()['estimate'])}"
    sentence = (
        f"'{found.column}' looks like the date of settlement. Large claims settle last, and "
        f"allowing for that makes the figure {change}."
    )
    if found.accepted or found.status == "ok":
        return Said("The figure makes no allowance for late settlement", [sentence])
    return Said(f"Allowing for late settlement, the figure is {change}", [sentence])


@say.register
def _(found: mature.CheapLately, subject: Subject) -> Said:
    facts = f"The claims from {found.period} on are {percent(found.effect)} cheaper than expected"
    sentence = (
        f"{facts} from the earlier ones. That is how a file looks when its large recent claims "
        "have yet to settle. The figure, and any fitted trend, are then too low."
    )
    if found.accepted:
        return Said(f"{facts}, and are taken as final", [sentence])
    return Said(f"{facts}, by about {a_claim(found, subject)}, and may be unsettled", [sentence])


@say.register
def _(found: mature.LagAllowedFor, subject: Subject) -> Said:
    facts = subject.settlement
    longest, after = f"{facts.longest_lag:.1f} years", figure(facts.after)
    sentences = [
        f"As they stand, the closed claims give {figure(facts.before)}. Averaged over the lags "
        f"that all the claims will finally have, as seen at {facts.as_of}, the figure is {after}."
    ]
    if facts.lists_open_claims:
        part = (
            f"{percent(facts.unseen_share)} of it" if facts.unseen_share > 0.0005 else "None of it"
        )
        sentences.append(
            f"The {count(facts.open_claims, 'open claim')} count by their ages. {part} rests on "
            f"lags beyond the longest seen, {longest}, where it is extrapolation."
        )
        doubt = f"Lags never seen make {a_claim(found, subject)} of the figure, as extrapolation"
    else:
        sentences.append(
            f"The file does not list its open claims, so any that take over {longest} are "
            "invisible."
        )
        if facts.missing > 0.0005:
            sentences[-1] += (
                f" Size is still rising there, and they might add {percent(facts.missing)}."
            )
        doubt = (
            f"The slowest claims cannot be seen yet, and leave {a_claim(found, subject)} in doubt"
        )
    sentences.append("Claims not yet reported, and reserving triangles, are out of scope.")
    if found.accepted or found.status == "open":
        return Said(doubt, sentences)
    return Said(
        f"Late settlement is allowed for, from {figure(facts.before)} to {after}", sentences
    )
